import { type Position, shifted } from './position';
import type { Random } from './random';

const MOVING_ERROR_M = 2.5;
/** Reflections off buildings do not average out while a vehicle stands. */
const STANDING_ERROR_M = 4.5;
const ERROR_MEMORY_SECONDS = 60;
const SECONDS_BETWEEN_SPIKES = 12 * 3600;

/** A satellite receiver whose error wanders slowly, and which now and then reports a place far off. */
export class Receiver {
  private eastM = 0;
  private northM = 0;
  private readonly memory: number;

  constructor(
    private readonly fixSeconds: number,
    private readonly random: Random,
  ) {
    this.memory = Math.exp(-fixSeconds / ERROR_MEMORY_SECONDS);
  }

  measure(position: Position, isStanding: boolean): Position {
    const { random, memory } = this;
    const stepM = (isStanding ? STANDING_ERROR_M : MOVING_ERROR_M) * Math.sqrt(1 - memory ** 2);
    this.eastM = this.eastM * memory + stepM * random.normal();
    this.northM = this.northM * memory + stepM * random.normal();
    if (!random.chance(Math.min(this.fixSeconds / SECONDS_BETWEEN_SPIKES, 0.001))) {
      return shifted(position, this.eastM, this.northM);
    }
    const [spikeM, heading] = [random.between(600, 1500), random.between(0, 2 * Math.PI)];
    return shifted(position, spikeM * Math.cos(heading), spikeM * Math.sin(heading));
  }
}
