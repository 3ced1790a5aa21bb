import assert from 'node:assert/strict';
import { composeNotice } from '../../../activities/nights/notice';
import { noticeRequest } from '../../../activities/nights/notice-body';

const DISCORD = 'https://discord.com/api/webhooks/1/token';
const GOOGLE_CHAT = 'https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t%3D';
const CONNECTOR = 'https://firm.webhook.office.com/webhookb2/a@b/IncomingWebhook/c/d';
const MARKUP = '<users/all> @everyone <at>Al</at> [a](b) *c* &lt; & {{DATE(2019-03-01T00:00:00Z)}}';

function failed(error, failures = [], doubts = null) {
  const night = {
    ...{ workflowId: 'night', nightMs: Date.UTC(2019, 2, 1), outcome: 'failed', error, failures, doubts },
    ...{ range: { from: '2019-02-28T00', to: '2019-03-01T00' }, files: {}, events: {}, filesFound: 1 },
    ...{ averageDistanceM: null, isRetry: false, retryAtMs: null },
  };
  return composeNotice(night, [], { lake: '/lake', warehouse: 'sqlite:/a.db' });
}
const bodyOf = (url, notice) => noticeRequest(new URL(url), notice).body;
const blocksOf = (message) => message.attachments[0].content.body;
const cardText = (message) =>
  blocksOf(message)
    .map(({ inlines }) => inlines.map(({ text }) => text).join(''))
    .join('\n');
const visible = (text) => text.replaceAll('\u200b', '');

describe('the body of a notice', () => {
  const notice = failed(`${MARKUP}\n\`\`\``);

  it('is the whole notice for Slack, and for any service that is not known', () => {
    for (const url of [
      'https://hooks.slack.com/services/T/B/x',
      `${DISCORD}/slack`,
      'https://notdiscord.com/api/webhooks/1/token',
      'https://chat.googleapis.com.example/webhook.office.com',
    ]) {
      const request = noticeRequest(new URL(url), notice);
      assert.deepEqual([request.url.href, request.body], [url, notice]);
    }
  });

  it('is content that mentions nobody for Discord, which is asked to confirm it', () => {
    const { url, body } = noticeRequest(new URL(`${DISCORD}?thread_id=7`), notice);
    assert.equal(url.href, `${DISCORD}?thread_id=7&wait=true`);
    const { content, ...rest } = body;
    assert.deepEqual(rest, { allowed_mentions: { parse: [] }, flags: 4 });
    assert.ok(content.includes(`failed.\n\`\`\`\n${MARKUP} '''\n\`\`\`\nMend the cause`), content);
    assert.deepEqual(bodyOf('https://ptb.discordapp.com/api/v10/webhooks/1/token', notice), body);
  });

  it('is text alone for Google Chat, with no mention or link', () => {
    const { url, body } = noticeRequest(new URL(GOOGLE_CHAT), notice);
    assert.deepEqual([url.href, Object.keys(body)], [GOOGLE_CHAT, ['text']]);
    assert.doesNotMatch(body.text, /<[^\u200b]/);
    assert.equal(visible(body.text), bodyOf(DISCORD, notice).content);
  });

  it('is an Adaptive Card of plain runs for Teams', () => {
    const body = bodyOf(CONNECTOR, notice);
    const [{ contentType, content }] = body.attachments;
    assert.deepEqual(
      [Object.keys(body), body.type, contentType, content.type],
      [['type', 'attachments'], 'message', 'application/vnd.microsoft.card.adaptive', 'AdaptiveCard'],
    );
    assert.ok(blocksOf(body).every(({ type }) => type === 'RichTextBlock'));
    const code = blocksOf(body).flatMap(({ inlines }) => inlines.filter(({ fontType }) => fontType === 'Monospace'));
    assert.deepEqual(
      code.map(({ text }) => visible(text)),
      [`${MARKUP} '''`, 'fleetmeter schedule trigger', 'lake /lake', 'warehouse sqlite:/a.db'],
    );
    assert.doesNotMatch(cardText(body), /<at>|\{\{|`/);
  });

  it("has the notice's keys beside the card for a workflow of Teams", () => {
    for (const host of ['prod-05.westeurope.logic.azure.com:443', 'default1.ae.environment.api.powerplatform.com']) {
      const body = bodyOf(`https://${host}/workflows/1/triggers/manual/paths/invoke?sig=x`, notice);
      assert.deepEqual(body, { ...notice, ...bodyOf(CONNECTOR, notice) });
    }
  });

  for (const [service, url, textOf, sizeOf, limit] of [
    ['Discord', DISCORD, ({ content }) => content, ({ content }) => content.length, 2000],
    ['Google Chat', GOOGLE_CHAT, ({ text }) => text, (body) => Buffer.byteLength(JSON.stringify(body)), 32_000],
    ['Teams', CONNECTOR, cardText, (body) => 2 * JSON.stringify(body).length, 28_000],
  ]) {
    it(`keeps within the limit of ${service}, with the first cause, the advice and the place`, () => {
      for (const path of ['a', '🚚'.repeat(400), `a${'🚚'.repeat(400)}`, '<'.repeat(900)]) {
        const failures = Array(2000).fill({ path, reason: 'it is cut off' });
        const doubts = { count: 2000, message: 'Some are doubtful.', examples: Array(2000).fill(path) };
        const body = bodyOf(url, failed('The first cause.', failures, doubts));
        assert.ok(sizeOf(body) <= limit, `${sizeOf(body)}`);
        const text = textOf(body);
        assert.match(text, /The first cause.*….*are loaded\..*Some are doubtful.*….*explain.*sqlite:\/a\.db/s);
        assert.doesNotMatch(text, /\p{Surrogate}/u);
        assert.equal(text.split('```').length - 1, url === CONNECTOR ? 0 : 6);
      }
    });
  }
});
