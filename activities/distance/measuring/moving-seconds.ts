import { WALKING_MPS } from '../cleaning/constants';
import type { Way } from '../cleaning/run';
import { KIND } from '../hop-kind';

/** 22 km/h. A leg that is as fast as this on average was driven from end to end. */
const STEADY_MPS = 6;
/** A vehicle may crawl at a walk for seconds, but not for minutes. The least pace rises by 1 m/s in this time, up to this. */
const CRAWL = { seconds: 120, mostMps: 3 };

/**
 * How long a vehicle drove. A leg that is slower than one beside it holds a halt, so it counts for the time that its
 * metres take at that pace. So a silence that bridges a short way counts for little, and a standing receiver's drift for nothing.
 */
export function movingSecondsOf(ways: Way[]): number {
  let movingS = 0;
  for (const { seconds, drivenM, kind } of ways) {
    for (let leg = 0, beforeMps = 0; leg < kind.length; leg++) {
      const afterMps = leg + 1 < kind.length ? drivenM[leg + 1]! / seconds[leg + 1]! || 0 : 0;
      const leastMps = Math.min(CRAWL.mostMps, WALKING_MPS + seconds[leg]! / CRAWL.seconds);
      const paceMps = Math.min(STEADY_MPS, Math.max(leastMps, beforeMps, afterMps));
      if (kind[leg] !== KIND.drift) movingS += Math.min(seconds[leg]!, drivenM[leg]! / paceMps);
      beforeMps = drivenM[leg]! / seconds[leg]! || 0;
    }
  }
  return movingS;
}
