import { request as httpRequest, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { unescape } from 'node:querystring';

/** A proxy's refusal to open a tunnel. */
export class TunnelRefusedError extends Error {
  constructor(readonly answer: IncomingMessage) {
    super(`HTTP status ${answer.statusCode}`);
  }
}

/**
 * Posts once, on a connection of its own, and gives the answer as soon as its headers are in. The caller destroys it. No
 * redirect is followed: that would be done with GET, and its answer would pass for a delivery.
 */
export async function postJson(
  url: URL,
  json: unknown,
  { proxy, signal }: { proxy?: URL; signal: AbortSignal },
): Promise<IncomingMessage> {
  const body = JSON.stringify(json);
  const path = url.pathname + url.search;
  const headers = {
    host: url.host,
    'user-agent': 'Fleetmeter',
    'content-type': 'application/json',
    ...login('authorization', url),
  };
  const post = { method: 'POST', path, headers, signal };
  if (!proxy) return send(url, post, body);

  const proxyLogin = login('proxy-authorization', proxy);
  // Proxies commonly allow a tunnel to port 443 alone, so plain HTTP is handed to them as it is.
  if (url.protocol === 'http:')
    return send(proxy, { ...post, path: url.origin + path, headers: { ...headers, ...proxyLogin } }, body);

  const host = `${url.hostname}:${url.port || 443}`;
  const tunnel = await send(proxy, { method: 'CONNECT', path: host, headers: { host, ...proxyLogin }, signal });
  if (isSuccess(tunnel)) return send(url, { ...post, socket: tunnel.socket }, body);
  tunnel.socket.destroy();
  throw new TunnelRefusedError(tunnel);
}

export function isSuccess({ statusCode = 0 }: IncomingMessage): boolean {
  return statusCode >= 200 && statusCode < 300;
}

function login(header: string, { username, password }: URL): OutgoingHttpHeaders {
  if (!username && !password) return {};
  return { [header]: `Basic ${Buffer.from(unescape(`${username}:${password}`)).toString('base64')}` };
}

function send(server: URL, options: RequestOptions & { socket?: Socket }, body?: string): Promise<IncomingMessage> {
  const hostname = server.hostname.replace(/[[\]]/g, '');
  // Node would take the name for TLS from the Host header, which is not a proxy's own.
  const servername = isIP(hostname) ? '' : hostname;
  const request = server.protocol === 'https:' ? httpsRequest : httpRequest;
  return new Promise((resolve, reject) => {
    request({ ...options, hostname, port: server.port, servername, agent: false })
      .on('response', resolve)
      .on('connect', resolve)
      .on('error', reject)
      .end(body);
  });
}
