import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cacheFolder, fillCacheFolder } from '../../../worker/programs/cache-folder';
import { pickPort } from '../../../worker/programs/pick-port';
import { spawnTethered, type TetheredProcess } from '../../../worker/programs/spawn-tethered';
import { canHave, condaProgram } from './conda-programs';
import { runProgram } from './run-program';
import { tempFolder } from './temp-folder';

export const CREDENTIALS = { accessKeyId: 'test-key-id', secretAccessKey: 'test-secret-key' };

/** An S3 server on loopback, which does not outlive this process. */
export interface S3Backend {
  name: 'SeaweedFS' | 'moto';
  port: number;
  stop(): Promise<void>;
}

const MOTO_VERSION = '5.2.7';
const PORT_ATTEMPTS = 5;
const START_TIMEOUT_MS = 90_000;

// Serving S3 alone spares moto from guessing each request's service.
const SERVE_MOTO = `
import logging
from moto.moto_server.werkzeug_app import create_backend_app
from werkzeug.serving import make_server
logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = make_server("127.0.0.1", 0, create_backend_app("s3"), threaded=True)
print("port", server.server_port, flush=True)
server.serve_forever()
`;

/** SeaweedFS, a server that people keep real data in, or moto where conda-forge cannot be used. */
export function startS3Backend(awsEnv: Record<string, string>): Promise<S3Backend> {
  return canHave('weed') ? startSeaweed() : startMoto(awsEnv);
}

/** Only fetches what `startS3Backend` would. */
export function fetchS3Backend(): Promise<string> {
  return canHave('weed') ? condaProgram('weed') : installMoto();
}

async function startSeaweed(): Promise<S3Backend> {
  const program = await condaProgram('weed');
  for (let attempt = 1; ; attempt++) {
    const folder = tempFolder('s3');
    const credentials = [{ accessKey: CREDENTIALS.accessKeyId, secretKey: CREDENTIALS.secretAccessKey }];
    // The second has no right of its own, and lets a bucket's policy admit requests that are not signed.
    const identities = [{ name: 'tests', credentials, actions: ['Admin'] }, { name: 'anonymous' }];
    await writeFile(join(folder, 'identities.json'), JSON.stringify({ identities }));
    const port = pickPort();
    const grpcPorts = ['master', 'volume', 'filer', 's3'].map((part) => [part, pickPort()] as const);
    const server = spawnTethered(
      program,
      [
        ...['-logtostderr', 'server', '-s3', `-dir=${folder}`, '-s3.config=identities.json'],
        ...['-ip=127.0.0.1', '-ip.bind=127.0.0.1', '-master.telemetry=false', '-s3.port.iceberg=0'],
        ...['master', 'volume', 'filer'].map((part) => `-${part}.port=${pickPort()}`),
        ...grpcPorts.map(([part, grpcPort]) => `-${part}.port.grpc=${grpcPort}`),
        ...[`-s3.port=${port}`, `-filer.localSocket=${folder}/filer`, `-s3.localSocket=${folder}/s3`],
        // A master with no peers holds no election. Every bucket takes a volume.
        ...['-master.peers=none', '-master.volumeSizeLimitMB=256', '-volume.max=1000', '-volume.minFreeSpace=0'],
      ],
      { cwd: folder, env: { HOME: folder, TMPDIR: folder, WEED_MASTER_VOLUME_GROWTH_COPY_1: '1' } },
    );
    const stop = async (): Promise<void> => {
      await server.stop('SIGKILL');
      // No flag moves these.
      for (const [part, grpcPort] of grpcPorts)
        await rm(`/tmp/seaweedfs-${part}-grpc-${grpcPort}.sock`, { force: true });
    };
    const timer = setTimeout(() => void server.stop('SIGKILL'), START_TIMEOUT_MS);
    const ready = (await server.prints(/Start Seaweed S3 API Server .* at http port/)) && (await answers(port, server));
    clearTimeout(timer);
    if (ready) return { name: 'SeaweedFS', port, stop };
    if (attempt === PORT_ATTEMPTS || !/address already in use/i.test(server.outputTail())) {
      throw new Error(`SeaweedFS did not start (${await server.exited}):\n${server.outputTail().slice(-3000)}`);
    }
  }
}

/** Waits until the server answers, or has ended. */
async function answers(port: number, server: TetheredProcess): Promise<boolean> {
  for (;;) {
    const response = await fetch(`http://127.0.0.1:${port}/status`, { method: 'HEAD' }).catch(() => undefined);
    if (response) return true;
    if (await Promise.race([server.exited, sleep(50)])) return false;
  }
}

async function startMoto(awsEnv: Record<string, string>): Promise<S3Backend> {
  const server = spawnTethered('python3', ['-c', SERVE_MOTO], {
    // Python's SDK would look for a profile with an empty name.
    env: { ...process.env, ...awsEnv, AWS_PROFILE: undefined, PYTHONPATH: await installMoto() },
  });
  const portLine = /^port (\d+)\n/m;
  if (!(await server.prints(portLine))) throw new Error(`moto did not start:\n${server.outputTail().slice(-3000)}`);
  return { name: 'moto', port: Number(portLine.exec(server.outputTail())![1]), stop: () => server.stop('SIGKILL') };
}

async function installMoto(): Promise<string> {
  const tag = await runProgram(['python3', '-c', 'import sys; print(sys.implementation.cache_tag)']).catch(() => {
    throw new Error('The S3 tests need micromamba, or python3 with pip, on the PATH.');
  });
  const folder = join(cacheFolder(), `moto-${MOTO_VERSION}-${tag.trim()}`);
  await fillCacheFolder(folder, async (draft) => {
    console.error(`Downloading moto (once only) into ${folder}`);
    const flags = ['--quiet', '--no-compile', '--target', draft];
    await runProgram(['python3', '-m', 'pip', 'install', ...flags, `moto[server]==${MOTO_VERSION}`]);
  });
  return folder;
}
