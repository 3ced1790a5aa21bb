import { ListObjectsV2Command, type S3Client } from '@aws-sdk/client-s3';
import { FleetmeterError, UnreadableFileError } from '../../errors';
import type { S3Source } from '../parse-source';
import { createS3Client, type S3Connection } from './create-s3-client';
import { lacksCredentials, noCredentials, s3Fault } from './s3-fault';

/** With every retry: a server that accepts and then stays silent must not keep a user waiting for a minute. */
const FIRST_ANSWER_TIMEOUT_MS = 10_000;

/** A client for the bucket's own region, once a listing has shown that the lake is there and may be read. */
export async function connectToBucket(
  source: S3Source,
  given?: S3Connection,
): Promise<S3Connection & { isFile: boolean }> {
  const { bucket, prefix, location } = source;
  const connection = given ?? (await createS3Client());
  const { client, server, unsigned } = connection;
  try {
    const { isEmpty, region } = await probe(client, bucket, prefix);
    const isFile = isEmpty && prefix !== '';
    if (isFile && !(await hasObject(client, bucket, prefix.slice(0, -1)))) {
      throw new FleetmeterError(
        `The source ${location} does not exist: no key in the bucket starts with ${prefix}. Check the prefix.`,
      );
    }
    if (region === undefined || region === (await client.config.region())) return { ...connection, isFile };
    // The SDK follows a redirect but does not remember it, so each request would otherwise be sent twice.
    client.destroy();
    return { ...(await createS3Client(region, unsigned)), isFile };
  } catch (error) {
    client.destroy();
    // The bucket may be public.
    if (!unsigned && lacksCredentials(error))
      return connectToBucket(source, await createS3Client(undefined, 'no credentials'));
    const fault = s3Fault(error, { bucket, server });
    const isKnown = error instanceof FleetmeterError || fault.retryable || (error as Error).name === 'NoSuchBucket';
    if (unsigned === 'no credentials' && !isKnown) throw noCredentials(bucket);
    if (!(fault instanceof UnreadableFileError)) throw fault;
    if (unsigned) {
      throw new FleetmeterError(
        `${location} is not public on ${server}. Unset AWS_NO_SIGN_REQUEST, and give credentials.`,
      );
    }
    throw new FleetmeterError(
      `Access to ${location} is denied by ${server}. Use credentials with s3:ListBucket and s3:GetObject on it.`,
    );
  }
}

/** An empty object only marks a folder. An account that may list just the folder is refused, which also means no. */
async function hasObject(client: S3Client, bucket: string, key: string): Promise<boolean> {
  try {
    const { Contents } = await client.send(new ListObjectsV2Command({ Bucket: bucket, Prefix: key, MaxKeys: 1 }));
    return Contents?.[0]?.Key === key && Contents[0].Size !== 0;
  } catch (error) {
    if ((error as Error).name === 'AccessDenied') return false;
    throw error;
  }
}

async function probe(client: S3Client, bucket: string, prefix: string): Promise<{ isEmpty: boolean; region?: string }> {
  let region: string | undefined;
  const request = new ListObjectsV2Command({ Bucket: bucket, Prefix: prefix, MaxKeys: 1 });
  request.middlewareStack.add(
    (next) => async (args) => {
      const result = await next(args);
      region = (result.response as { headers: Record<string, string | undefined> }).headers['x-amz-bucket-region'];
      return result;
    },
    { step: 'deserialize' },
  );
  const page = await client.send(request, { abortSignal: AbortSignal.timeout(FIRST_ANSWER_TIMEOUT_MS) });
  // The SDK reads any web page, such as a server's console, as an empty listing.
  if (page.Name === undefined) throw Object.assign(new Error(), { name: 'no listing', $metadata: page.$metadata });
  return { isEmpty: !page.Contents?.length && !page.IsTruncated, region };
}
