import { BlockList, isIP } from 'node:net';
import { FleetmeterError } from '../errors';

export interface Proxy {
  /** May hold a password. */
  url: URL;
  /** The variable that names it, which an error gives in place of the URL. */
  variable: string;
}

/** No proxy can reach these, whatever NO_PROXY says. */
const LOOPBACK = ['localhost', '127.0.0.0/8', '::1'];

/** The proxy that the usual variables give for a URL, if any. As in curl, a name in lower case comes first. */
export function chooseProxy(target: URL, env: NodeJS.ProcessEnv): Proxy | undefined {
  const isTls = target.protocol === 'https:';
  const name = isTls ? 'https_proxy' : 'http_proxy';
  const variable = [name, name.toUpperCase()].find((one) => env[one]?.trim());
  if (!variable) return undefined;

  const host = target.hostname.replace(/^\[|[\].]$/g, '');
  const port = target.port || (isTls ? '443' : '80');
  const exempt = [...LOOPBACK, ...(env.no_proxy || env.NO_PROXY || '').toLowerCase().split(/[\s,]+/)];
  if (exempt.some((entry) => covers(entry, host, port))) return undefined;

  const value = env[variable]?.trim() ?? '';
  const text = value.includes('://') ? value : `http://${value}`;
  // With a "/", "?" or "#" in the password, the user's name could pass for the host.
  if (/^https?:\/\/[^/?#]+\/?$/i.test(text) && URL.canParse(text)) return { url: new URL(text), variable };
  throw new FleetmeterError(
    `${variable} is not the URL of an HTTP proxy. Use http://HOST:PORT or http://USER:PASSWORD@HOST:PORT, with the ` +
      'password percent-encoded.',
    { retryable: true },
  );
}

/** An entry of NO_PROXY is `*`, a domain with all that lies beneath it, an address or a network; a port may follow. */
function covers(entry: string, host: string, port: string): boolean {
  if (entry === '*') return true;
  const [, name = entry, onlyPort = port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort !== port) return false;
  if (isIP(host)) return isInNetwork(host, name.replace(/[[\]]/g, ''));
  const domain = name.replace(/^\*?\.|\.$/g, '');
  return `.${host}`.endsWith(`.${domain}`);
}

function isInNetwork(address: string, network: string): boolean {
  const [family, allBits] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const [, start = '', bits = allBits] = /^([^/]+)(?:\/(\d+))?$/.exec(network) ?? [];
  if (isIP(start) !== isIP(address) || Number(bits) > allBits) return false;
  const list = new BlockList();
  list.addSubnet(start, Number(bits), family);
  return list.check(address, family);
}
