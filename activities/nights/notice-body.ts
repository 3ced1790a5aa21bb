import type { Notice } from './notice';

/** A stretch of a notice's text, with nothing escaped. What is quoted comes from users. */
interface Passage {
  text: string;
  isQuoted: boolean;
}

const DISCORD_HOOK = /^([\w-]+\.)?discord(app)?\.com\/api(\/v\d+)?\/webhooks\/[^/]+\/[^/]+\/?$/;
const TEAMS_CONNECTOR_HOST = /(^|\.)(webhook|outlook)\.office(365)?\.(com|us)$/;
const TEAMS_WORKFLOW_HOST = /\.(logic\.azure\.(com|us)|api\.(\w+\.)?powerplatform\.(com|microsoft\.us))$/;

const DISCORD_MAX_CHARACTERS = 2000;
const DISCORD_SUPPRESS_EMBEDS = 4;
/** A message may have 32,000 bytes, which this keeps within in any script. */
const GOOGLE_CHAT_MAX_CHARACTERS = 4000;
/** Teams allows about 28 KB, which includes what it adds itself. */
const TEAMS_MAX_BYTES = 12_000;
const LONGEST_PASSAGE = Math.max(DISCORD_MAX_CHARACTERS, GOOGLE_CHAT_MAX_CHARACTERS, TEAMS_MAX_BYTES);

/** What to post, and where, in the form of the service that the hook's URL belongs to. Any other gets the notice whole. */
export function noticeRequest(hook: URL, notice: Notice): { url: URL; body: object } {
  const url = new URL(hook);
  const passages = passagesOf(notice.text);
  if (DISCORD_HOOK.test(url.hostname + url.pathname)) {
    // Otherwise Discord answers before it has saved the message, and tells of no failure.
    url.searchParams.set('wait', 'true');
    const content = fitted(passages, fenced, (text) => text.length <= DISCORD_MAX_CHARACTERS);
    return { url, body: { content, allowed_mentions: { parse: [] }, flags: DISCORD_SUPPRESS_EMBEDS } };
  }
  if (url.hostname === 'chat.googleapis.com') {
    // It refuses a key that it does not know. Its mentions and links begin with "<", for which it has no escape.
    const inert = (some: Passage[]): string => fenced(some).replaceAll('<', '<\u200b');
    return { url, body: { text: fitted(passages, inert, (text) => text.length <= GOOGLE_CHAT_MAX_CHARACTERS) } };
  }
  const isWorkflow = TEAMS_WORKFLOW_HOST.test(url.hostname);
  if (isWorkflow || isTeamsConnector(url)) {
    const message = fitted(passages, teamsMessage, (one) => Buffer.byteLength(JSON.stringify(one)) <= TEAMS_MAX_BYTES);
    // Teams' own workflows post only the card, but one that a user built may read the notice's keys.
    return { url, body: isWorkflow ? { ...notice, ...message } : message };
  }
  return { url, body: notice };
}

export function isTeamsConnector({ hostname }: URL): boolean {
  return TEAMS_CONNECTOR_HOST.test(hostname);
}

/** Undoes the escapes that Slack needs in a notice's code blocks. Backticks stay replaced, so no quote can end its block. */
function passagesOf(slackText: string): Passage[] {
  const characters: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '@\u200b': '@' };
  return slackText
    .split(/\n?^```$\n?/m)
    .map((text, index) => ({
      text: text.replace(/&(amp|lt|gt);|@\u200b/g, (escape) => characters[escape] ?? escape),
      isQuoted: index % 2 === 1,
    }))
    .filter(({ text }) => text !== '');
}

/** Cuts the longest passages until the whole fits, so that the advice after a long list of files is kept. */
function fitted<Body>(passages: Passage[], render: (passages: Passage[]) => Body, fits: (body: Body) => boolean): Body {
  for (let characters = LONGEST_PASSAGE; ; characters = Math.floor(characters * 0.9)) {
    const body = render(passages.map((passage) => ({ ...passage, text: cut(passage.text, characters) })));
    if (fits(body) || characters === 0) return body;
  }
}

function cut(text: string, characters: number): string {
  return text.length <= characters ? text : `${text.slice(0, characters).replace(/\p{Surrogate}$/u, '')}…`;
}

function fenced(passages: Passage[]): string {
  return passages.map(({ text, isQuoted }) => (isQuoted ? `\`\`\`\n${text}\n\`\`\`` : text)).join('\n');
}

/** An Adaptive Card of text runs, in which Teams reads no Markdown. */
function teamsMessage(passages: Passage[]): object {
  const run = (text: string, isCode: boolean): object => ({
    type: 'TextRun',
    // It does read <at> for a mention, and {{DATE()}} for a date.
    text: text.replace(/<|\{(?=\{)/g, '$&\u200b'),
    ...(isCode && { fontType: 'Monospace' }),
  });
  const body = passages.flatMap(({ text, isQuoted }) =>
    text
      .split('\n')
      .filter((line) => line !== '')
      .map((line, lineIndex) => ({
        type: 'RichTextBlock',
        ...(lineIndex > 0 && { spacing: 'None' }),
        inlines: line.split('`').flatMap((piece, index) => (piece ? [run(piece, isQuoted || index % 2 === 1)] : [])),
      })),
  );
  const content = {
    $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
    type: 'AdaptiveCard',
    version: '1.2',
    msteams: { width: 'Full' },
    body,
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
  };
}
