import assert from 'node:assert/strict';
import { chooseProxy } from '../../../activities/nights/choose-proxy';

const proxyOf = (url, env) => chooseProxy(new URL(url), env)?.url.href;

describe('the proxy of a notice', () => {
  it("is that of the URL's scheme, from the variable in lower case first", () => {
    const env = { HTTPS_PROXY: 'https://a.test:1', HTTP_PROXY: ' u:p@b.test:2 ', http_proxy: '' };
    assert.equal(proxyOf('https://chat.test/', env), 'https://a.test:1/');
    assert.equal(proxyOf('http://chat.test/', env), 'http://u:p@b.test:2/');
    assert.equal(proxyOf('https://chat.test/', { ...env, https_proxy: 'http://c.test/' }), 'http://c.test/');
    assert.equal(proxyOf('https://chat.test/', { HTTP_PROXY: 'b.test' }), undefined);
  });

  for (const [NO_PROXY, direct, proxied] of [
    ['', ['localhost:8', '127.0.0.2', '[::1]'], ['chat.test', 'notlocalhost', '192.0.2.1']],
    ['*', ['chat.test', '192.0.2.1'], []],
    ['a.test, Chat.Test', ['chat.test', 'eu.chat.test.', 'a.test:8'], ['mychat.test', 'chat.test.example']],
    ['.a.test *.b.test,', ['a.test', 'x.a.test', 'x.b.test'], ['xa.test', 'c.test']],
    ['a.test:443,b.test:8', ['a.test', 'b.test:8'], ['a.test:8', 'b.test']],
    ['192.0.2.0/25,198.51.100.1:8', ['192.0.2.127', '198.51.100.1:8'], ['192.0.2.128', '198.51.100.1']],
    ['2001:db8::/64,[2001:db8:1::1]:8', ['[2001:db8::5]', '[2001:db8:1::1]:8'], ['[2001:db8:1::1]']],
    ['2.1,192.0.2.0/99,192.0.2.0/,/', [], ['192.0.2.1', 'chat.test']],
  ]) {
    it(`is passed by as NO_PROXY="${NO_PROXY}" says, and for loopback`, () => {
      const isDirect = (host) => !proxyOf(`https://${host}/`, { HTTPS_PROXY: 'proxy.test', NO_PROXY });
      assert.deepEqual([...direct, ...proxied].filter(isDirect), direct);
    });
  }

  it('is refused without its password when it is no HTTP proxy', () => {
    for (const HTTPS_PROXY of ['socks5://u:hunter2@a.test', 'http://u:12/hunter2@a.test', 'u:hunter2@a.test:port']) {
      assert.throws(
        () => proxyOf('https://chat.test/', { HTTPS_PROXY }),
        ({ message, stack, retryable }) => retryable && /^HTTPS_PROXY is not/.test(message) && !/hunter2/.test(stack),
      );
    }
  });
});
