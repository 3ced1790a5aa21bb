import { codeOf, FleetmeterError, UnreadableFileError } from '../../errors';
import { NO_SUCH_FILE } from '../store';

const BAD_CREDENTIALS = /^(InvalidAccessKeyId|SignatureDoesNotMatch|InvalidToken|ExpiredToken|TokenRefreshRequired)$/;
const WRONG_REGION = /^(PermanentRedirect|AuthorizationHeaderMalformed|IllegalLocationConstraintException)$/;
/** AWS gives most of these with the status 400, and those of an encrypted object's key with `KMS.` before them. */
const THROTTLED = /Throttl|LimitExceeded|^(SlowDown|TooManyRequests(Exception)?)$/;
const RETRYABLE_FAULT =
  /^(KMS\.(KMSInternal|DependencyTimeout|KeyUnavailable)Exception|OperationAborted|PriorRequestNotComplete)$/;
const BAD_CERTIFICATE = /CERT|^UNABLE_TO_VERIFY|^ERR_SSL|^EPROTO$/;

/** Sorts what the SDK throws. Only the names of errors are repeated: their texts may quote keys and tokens. */
export function s3Fault(error: unknown, { bucket, server }: { bucket: string; server: string }): FleetmeterError {
  if (error instanceof FleetmeterError) return error;
  const { name = 'Error', $metadata } = error as { name?: string; $metadata?: { httpStatusCode?: number } };
  const status = $metadata?.httpStatusCode;
  const code = codeOf(error);

  if (lacksCredentials(error)) return noCredentials(bucket);
  if (BAD_CREDENTIALS.test(name)) {
    return new FleetmeterError(
      `${server} refused the credentials (${name}). Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY or ` +
        'AWS_PROFILE, and renew them if they have expired. For a public bucket, set AWS_NO_SIGN_REQUEST=true.',
    );
  }
  if (name === 'NoSuchBucket' || name === 'InvalidBucketName') {
    return new FleetmeterError(
      `The bucket ${bucket} does not exist on ${server}. Check its name and AWS_ENDPOINT_URL.`,
    );
  }
  if (WRONG_REGION.test(name)) {
    return new FleetmeterError(`The bucket ${bucket} is in another region (${name}). Set AWS_REGION to its region.`);
  }
  if (name === 'RequestTimeTooSkewed') {
    return new FleetmeterError(`${server} refused a request because this machine's clock is wrong. Set the clock.`);
  }
  if (name === 'NoSuchKey') return new UnreadableFileError(NO_SUCH_FILE);
  if (name === 'InvalidObjectState') return new UnreadableFileError('it is archived, and must be restored first');
  if (THROTTLED.test(name) || status === 429) {
    const cure = name.startsWith('KMS.') ? 'raise the quota of KMS, or use an S3 Bucket Key' : 'lower --concurrency';
    return temporary(
      `${server} limits the rate of requests (HTTP ${status}, ${name}). Run again; if it lasts, ${cure}.`,
    );
  }
  if (RETRYABLE_FAULT.test(name)) {
    return temporary(`${server} has a passing fault (HTTP ${status}, ${name}). Run again.`);
  }
  if (status === 403 || name.startsWith('KMS.')) return new UnreadableFileError('access to it is denied');
  // Only ranges within an object's known size are asked for, so a 416 means that a shorter one has replaced it.
  if (status === 412 || status === 416) {
    return temporary(`An object in ${bucket} was overwritten while it was read. Run again.`);
  }
  if (code !== undefined && BAD_CERTIFICATE.test(code)) {
    return new FleetmeterError(
      `${server} gave no trusted TLS connection (${code}). Check the endpoint's scheme, or name the certificate ` +
        'of its authority in NODE_EXTRA_CA_CERTS.',
    );
  }
  const isRetryable = status === undefined || status >= 500 || status === 408 || name.startsWith('RequestTimeout');
  if (isRetryable || code !== undefined || name === 'TimeoutError') {
    const cause =
      code ?? (/^(Timeout|Abort)Error$/.test(name) ? 'no answer in time' : status ? `HTTP ${status}` : name);
    return temporary(
      `${server} cannot be reached (${cause}). Check the network, the server and AWS_ENDPOINT_URL, then run again.`,
    );
  }
  return new FleetmeterError(
    `${server} gave an unexpected answer about the bucket ${bucket} (HTTP ${status}, ${name}). ` +
      'Check that AWS_ENDPOINT_URL names an S3 server.',
  );
}

function temporary(message: string): FleetmeterError {
  return new FleetmeterError(message, { retryable: true });
}

export function lacksCredentials(error: unknown): boolean {
  return /^(Credentials|Token)?ProviderError$/.test((error as Error).name);
}

export function noCredentials(bucket: string): FleetmeterError {
  return new FleetmeterError(
    `No usable AWS credentials were found for the bucket ${bucket}, and it is not public. Set AWS_ACCESS_KEY_ID and ` +
      'AWS_SECRET_ACCESS_KEY, or set AWS_PROFILE to a profile that is signed in.',
  );
}
