import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readdir, symlink, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { codeOf, FleetmeterError, messageOf } from '../../activities/errors';
import { cacheFolder, type TetheredProcess } from '../programs';
import { ENGINE_VERSION, type Engine, type Progress } from './install-engine';
import { runProgram } from './run-program';
import { buildingConfig } from './valhalla-config';
import { keepWholeFolder } from './whole-folder';

const WHERE_FROM =
  'The map must be an OpenStreetMap extract in PBF format (.osm.pbf); docs/roads.md says where to get one.';

/** What the builder prints as it begins each step. */
const STEPS: Array<[RegExp, string]> = [
  [/Parsing ways/, 'reading the roads'],
  [/Parsing nodes/, 'reading their positions'],
  [/Building \d+ tiles/, 'joining them'],
  [/Enhancing local graph/, 'working out the junctions'],
  [/Validating, finishing/, 'checking the result'],
];

/** The SHA-256 of a map. Refuses a file that is none, before anything is downloaded for it. */
export async function hashMap(map: string, signal?: AbortSignal): Promise<string> {
  const hash = createHash('sha256');
  let head: Buffer | undefined;
  try {
    for await (const chunk of createReadStream(map, { signal, highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
      if (!isPbf((head ??= chunk))) break;
      hash.update(chunk);
    }
  } catch (error) {
    signal?.throwIfAborted();
    const known: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };
    throw new FleetmeterError(
      `Cannot read the map ${map}: ${known[codeOf(error) ?? ''] ?? messageOf(error)}. ${WHERE_FROM}`,
    );
  }
  if (head && isPbf(head)) return hash.digest('hex');
  throw new FleetmeterError(`${map} is no map: ${describe(head?.toString('latin1', 0, 512) ?? '')}. ${WHERE_FROM}`);
}

function isPbf(head: Buffer): boolean {
  return head.subarray(4, 64).includes('\x0a\x09OSMHeader');
}

function describe(head: string): string {
  if (!head) return 'it is empty';
  if (/<osm\b/.test(head)) return 'it is OpenStreetMap XML, which `osmium cat IN.osm -o OUT.osm.pbf` converts';
  if (/<(!doctype )?html/i.test(head)) return 'it is a web page, as a failed download leaves';
  return ['BZh', '\x1f\x8b', 'PK'].some((magic) => head.startsWith(magic))
    ? 'it is an archive'
    : 'it has no PBF header';
}

/** Builds a map's tiles in the user's cache, unless they are there, and returns their folder. They serve every profile. */
export async function buildTiles(engine: Engine, map: string, mapHash: string, progress: Progress): Promise<string> {
  const { onNotice, signal } = progress;
  const folder = join(cacheFolder(), 'road-tiles', `${ENGINE_VERSION}-${mapHash.slice(0, 32)}`);
  await keepWholeFolder(folder, "the map's tiles", async (draft, scratch) => {
    onNotice?.(`Preparing the map ${basename(map)} (once only) in ${folder}`);
    const [config, input] = [join(scratch, 'config.json'), join(scratch, 'map.osm.pbf')];
    await writeFile(config, JSON.stringify(buildingConfig(draft)));
    // The builder goes by the name's ending, splits a name at commas, and hands one that looks like a URL to curl.
    await symlink(resolve(map), input);
    const watch = (builder: TetheredProcess): void => {
      for (const [n, [pattern, step]] of STEPS.entries()) {
        void builder
          .prints(pattern)
          .then((begun) => begun && onNotice?.(`  step ${n + 1} of ${STEPS.length}: ${step}`));
      }
    };
    const { ending, lines } = await runProgram(engine.tileBuilder, ['--config', config, input], { signal, watch });

    const hasTiles = (await readdir(draft, { recursive: true })).some((name) => name.endsWith('.gph'));
    if (lines.some((line) => line.includes('Finished with 0 routable ways')) || (!ending && !hasTiles)) {
      throw new FleetmeterError(
        `The map ${map} has no roads. Cut it again, with the ways tagged highway and their nodes.`,
      );
    }
    if (ending) throw buildFailure(map, ending, lines);
    if ((await hashMap(map, signal)) !== mapHash) {
      throw new FleetmeterError(`The map ${map} changed while it was read. Wait until it is whole, and try again.`);
    }
  });
  return folder;
}

function buildFailure(map: string, ending: string, lines: string[]): FleetmeterError {
  const last = (lines.at(-1) ?? 'nothing').replace(/^[\d :.-]*(\[\w+\]|what\(\):)? */, '');
  let advice =
    'The file may be cut short, or unsorted, or hold the negative ids that an editor gives. Download it again, or mend it ' +
    'with `osmium sort` and `osmium renumber`.';
  if (/GraphId level exceeds/.test(last))
    advice = 'It probably has no road for motor vehicles, or none with all of its nodes.';
  if (ending === 'signal SIGKILL' || /bad_alloc/.test(last)) advice = 'Memory probably ran out. Use a smaller extract.';
  if (/No space left/.test(last)) advice = 'The disk is full. Free some room, or set XDG_CACHE_HOME to another disk.';
  if (/^exit status 12[67]$/.test(ending) || /GLIBC/.test(last)) {
    advice =
      'The engine cannot run here. On Linux it needs glibc, which Alpine lacks, and a cache folder that allows programs.';
  }
  return new FleetmeterError(`The road engine failed on the map ${map}, with ${ending}, after: ${last}\n${advice}`);
}
