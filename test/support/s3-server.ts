import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, readFile, rename, rm } from 'node:fs/promises';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { devNull } from 'node:os';
import { join, relative, sep } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { CreateBucketCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { cacheFolder } from '../../worker/programs/cache-folder';

const MOTO_VERSION = '5.2.7';
const UPLOADS_AT_ONCE = 8;
const CREDENTIALS = { accessKeyId: 'test-key-id', secretAccessKey: 'test-secret-key' };

// Serving S3 alone spares moto from guessing each request's service. It ends with its standard input, so it never
// outlives the tests, however they end.
const SERVE = `
import logging, os, sys, threading
from moto.moto_server.werkzeug_app import create_backend_app
from werkzeug.serving import make_server
logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = make_server("127.0.0.1", 0, create_backend_app("s3"), threaded=True)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(server.server_port, flush=True)
sys.stdin.read()
os._exit(0)
`;

export interface S3Server {
  /** Points the AWS SDK at this server, and at nothing else. */
  env: Record<string, string>;
  /** The method and decoded URL of each request made through `env`. A test may empty it. */
  requests: string[];
  createBucket(bucket: string): Promise<void>;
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

/** Starts moto behind a relay that can fail. The first start on a machine installs it, which may take a minute or two. */
export async function startS3Server(): Promise<S3Server> {
  const moto = spawn('python3', ['-c', SERVE], {
    // Python's SDK would look for a profile with an empty name.
    env: { ...process.env, ...s3Environment(1), AWS_PROFILE: undefined, PYTHONPATH: await installMoto() },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(moto, 'exit');
  const [line] = await Promise.race([once(createInterface(moto.stdout), 'line'), exited.then(() => [null])]);
  if (line === null) throw new Error('moto ended before it was ready; its own message is above.');
  const { port, close, ...outages } = await startRelay(Number(line));

  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const client = new S3Client({
    endpoint: `http://127.0.0.1:${line}`,
    region: 'us-east-1',
    credentials: CREDENTIALS,
    forcePathStyle: true,
    defaultsMode: 'standard',
    // The SDK takes an empty body for a stream of unknown length, and says so on the console.
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  });
  async function put(bucket: string, key: string, body: string | Uint8Array): Promise<void> {
    await client.send(new PutObjectCommand({ Bucket: bucket, Key: key, Body: body }));
  }

  return {
    env: s3Environment(port),
    ...outages,
    put,
    async createBucket(bucket) {
      await client.send(new CreateBucketCommand({ Bucket: bucket }));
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
      moto.stdin.end();
      await exited;
    },
  };
}

/** Into a folder of its own that is renamed when whole, so that two test runs may install at once. */
async function installMoto(): Promise<string> {
  const run = promisify(execFile);
  const { stdout } = await run('python3', ['-c', 'import sys; print(sys.implementation.cache_tag)']).catch(() => {
    throw new Error('The S3 tests need python3 with pip on the PATH.');
  });
  const folder = join(cacheFolder(), `moto-${MOTO_VERSION}-${stdout.trim()}`);
  if (existsSync(folder)) return folder;
  await mkdir(cacheFolder(), { recursive: true });
  const staging = await mkdtemp(`${folder}-`);
  try {
    const flags = ['--quiet', '--no-compile', '--target', staging];
    await run('python3', ['-m', 'pip', 'install', ...flags, `moto[server]==${MOTO_VERSION}`]);
    await rename(staging, folder);
  } catch (error) {
    await rm(staging, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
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
