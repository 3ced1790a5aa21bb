import { once } from 'node:events';
import { readdir, readFile } from 'node:fs/promises';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { devNull } from 'node:os';
import { join, relative, sep } from 'node:path';
import { CreateBucketCommand, PutBucketPolicyCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { CREDENTIALS, startS3Backend, type S3Backend } from './servers/s3-backends';

const UPLOADS_AT_ONCE = 8;

export interface S3Server {
  /** moto admits any key, where SeaweedFS checks each signature. */
  name: S3Backend['name'];
  /** Points the AWS SDK at this server, and at nothing else. */
  env: Record<string, string>;
  /** The method and decoded URL of each request made through `env`. A test may empty it. */
  requests: string[];
  /** Anyone may list and read one that `isPublic`, with no credentials. */
  createBucket(bucket: string, options?: { isPublic?: boolean }): Promise<void>;
  put(bucket: string, key: string, body: string | Uint8Array): Promise<void>;
  /** Each file goes to `prefix`, a slash, and its path within the folder. */
  uploadFolder(bucket: string, prefix: string, folder: string): Promise<void>;
  /** Drops every connection, old and new, at once or after so many more bytes of answers. Uploads still work. */
  interrupt(afterBytes?: number): void;
  resume(): void;
  stop(): Promise<void>;
}

/** The SDK's settings for a server on loopback, with the machine's own profiles and metadata service shut out. */
export function s3Environment(port: number): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
    AWS_ENDPOINT_URL_S3: '',
    AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
    AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
    AWS_SESSION_TOKEN: '',
    AWS_PROFILE: '',
    AWS_REGION: 'us-east-1',
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_WEB_IDENTITY_TOKEN_FILE: '',
    AWS_CONTAINER_CREDENTIALS_FULL_URI: '',
    AWS_CONTAINER_CREDENTIALS_RELATIVE_URI: '',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

/** Starts an S3 server behind a relay that can fail. The first start on a machine downloads it. */
export async function startS3Server(): Promise<S3Server> {
  const backend = await startS3Backend(s3Environment(1));
  const { port, close, ...outages } = await startRelay(backend.port);

  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const client = new S3Client({
    endpoint: `http://127.0.0.1:${backend.port}`,
    region: 'us-east-1',
    credentials: CREDENTIALS,
    forcePathStyle: true,
    defaultsMode: 'standard',
    // SeaweedFS answers before it has a volume to write to.
    maxAttempts: 10,
    // The SDK takes an empty body for a stream of unknown length, and says so on the console.
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  });
  async function put(bucket: string, key: string, body: string | Uint8Array): Promise<void> {
    await client.send(new PutObjectCommand({ Bucket: bucket, Key: key, Body: body }));
  }

  return {
    name: backend.name,
    env: s3Environment(port),
    ...outages,
    put,
    async createBucket(bucket, { isPublic = false } = {}) {
      await client.send(new CreateBucketCommand({ Bucket: bucket }));
      if (!isPublic) return;
      const Resource = [`arn:aws:s3:::${bucket}`, `arn:aws:s3:::${bucket}/*`];
      const Statement = [{ Effect: 'Allow', Principal: '*', Action: ['s3:GetObject', 's3:ListBucket'], Resource }];
      const Policy = JSON.stringify({ Version: '2012-10-17', Statement });
      await client.send(new PutBucketPolicyCommand({ Bucket: bucket, Policy }));
    },
    async uploadFolder(bucket, prefix, folder) {
      const entries = await readdir(folder, { recursive: true, withFileTypes: true });
      const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
      const upload = async (): Promise<void> => {
        for (let path = paths.pop(); path !== undefined; path = paths.pop()) {
          const key = [...prefix.split('/').filter(Boolean), ...relative(folder, path).split(sep)].join('/');
          await put(bucket, key, await readFile(path));
        }
      };
      await Promise.all(Array.from({ length: UPLOADS_AT_ONCE }, upload));
    },
    async stop() {
      client.destroy();
      await close();
      await backend.stop();
    },
  };
}

async function startRelay(targetPort: number) {
  const sockets = new Set<Socket>();
  const requests: string[] = [];
  let allowedBytes = Infinity;
  const dropAll = (): void => sockets.forEach((socket) => socket.destroy());

  const relay = createServer({ noDelay: true }, (front) => {
    if (allowedBytes <= 0) return void front.destroy();
    const back = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    for (const socket of [front, back]) {
      sockets.add(socket);
      socket.on('error', () => front.destroy()).on('close', () => sockets.delete(socket));
    }
    front.on('close', () => back.destroy()).pipe(back);
    front.on('data', (chunk) => {
      const request = /^([A-Z]+ \S+) HTTP/.exec(chunk.toString('latin1'))?.[1];
      if (request) requests.push(decodeURIComponent(request));
    });
    back.on('end', () => front.end());
    back.on('data', (chunk) => {
      const passed = chunk.subarray(0, Math.min(chunk.length, allowedBytes));
      allowedBytes -= passed.length;
      front.write(passed, () => allowedBytes <= 0 && passed.length < chunk.length && dropAll());
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');

  return {
    port: (relay.address() as AddressInfo).port,
    requests,
    interrupt(afterBytes = 0): void {
      allowedBytes = afterBytes;
      if (afterBytes === 0) dropAll();
    },
    resume(): void {
      allowedBytes = Infinity;
    },
    async close(): Promise<void> {
      dropAll();
      await once(relay.close(), 'close');
    },
  };
}
