import { ListObjectsV2Command, type S3Client } from '@aws-sdk/client-s3';
import { FleetmeterError, UnreadableFileError } from '../../errors';
import type { S3Source } from '../parse-source';
import { createS3Client, type S3Connection } from './create-s3-client';
import { s3Fault } from './s3-fault';

/** With every retry: a server that accepts and then stays silent must not keep a user waiting for a minute. */
const FIRST_ANSWER_TIMEOUT_MS = 10_000;

/** A client for the bucket's own region, once a listing has shown that the lake is there and may be read. */
export async function connectToBucket({ bucket, prefix, location }: S3Source): Promise<S3Connection> {
  const connection = await createS3Client();
  const { client, server } = connection;
  try {
    const { isEmpty, region } = await probe(client, bucket, prefix);
    if (isEmpty && prefix !== '') {
      throw new FleetmeterError(
        `The source ${location} does not exist: no key in the bucket starts with ${prefix}. Check the prefix.`,
      );
    }
    if (region === undefined || region === (await client.config.region())) return connection;
    // The SDK follows a redirect but does not remember it, so each request would otherwise be sent twice.
    client.destroy();
    return await createS3Client(region);
  } catch (error) {
    client.destroy();
    const fault = s3Fault(error, { bucket, server });
    if (!(fault instanceof UnreadableFileError)) throw fault;
    throw new FleetmeterError(
      `Access to ${location} is denied by ${server}. Use credentials with s3:ListBucket and s3:GetObject on it.`,
    );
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
