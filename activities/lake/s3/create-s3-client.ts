import { S3Client } from '@aws-sdk/client-s3';
import { messageOf, UsageError } from '../../errors';

const CONNECT_TIMEOUT_MS = 3000;
const IDLE_TIMEOUT_MS = 20_000;
const DEFAULT_REGION = 'us-east-1';

export interface S3Connection {
  client: S3Client;
  /** What messages call the server. It holds no user name or password. */
  server: string;
  /** Why its requests are not signed, as for a public bucket, or null if they are. */
  unsigned: 'asked' | 'no credentials' | null;
}

const UNSIGNED = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: <Request>(request: Request) => Promise.resolve(request) },
};

/** A client with the SDK's own settings: credentials, profiles, region and endpoint. */
export async function createS3Client(bucketRegion?: string, unsigned = askedUnsigned()): Promise<S3Connection> {
  // It announces what later releases of the SDK will need, which is nothing that a user can act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const { config } = new S3Client({});
  const endpoint = await config.serviceConfiguredEndpoint?.();
  if (endpoint !== undefined && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))) {
    throw new UsageError(
      'The S3 endpoint is not a URL. Write AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_S3 or endpoint_url in the profile ' +
        'like https://host:9000.',
    );
  }
  const region = bucketRegion ?? (await config.region().catch(fallbackRegion));
  const client = new S3Client({
    ...(unsigned ? UNSIGNED : {}),
    region,
    followRegionRedirects: true,
    // A server of one's own seldom has a DNS name for each bucket.
    forcePathStyle: endpoint !== undefined,
    // Bodies are then Node's own response streams, and a read can go on from the middle of an object.
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: {
      connectionTimeout: CONNECT_TIMEOUT_MS,
      socketTimeout: IDLE_TIMEOUT_MS,
      // Callers bound their own requests. Under a cap, a wait for a free socket would count as a slow connection.
      httpAgent: { keepAlive: true, maxSockets: Infinity },
      httpsAgent: { keepAlive: true, maxSockets: Infinity },
    },
    // Without a logger, the SDK warns on the console of what the errors already say.
    logger: { debug() {}, info() {}, warn() {}, error() {} },
  });
  return { client, unsigned, server: endpoint === undefined ? `S3 in ${region}` : `S3 at ${new URL(endpoint).origin}` };
}

/** The variable by which GDAL and others are told the same. */
function askedUnsigned(): S3Connection['unsigned'] {
  return /^(1|true|yes|on)$/i.test(process.env.AWS_NO_SIGN_REQUEST ?? '') ? 'asked' : null;
}

function fallbackRegion(error: unknown): string {
  if (messageOf(error).startsWith('Region not accepted')) {
    throw new UsageError('The AWS region is not the name of one. Write AWS_REGION like eu-central-1.');
  }
  return process.env.AWS_DEFAULT_REGION || DEFAULT_REGION;
}
