import type { Junction, Stop, Street } from './build-city';
import type { Position } from './position';
import type { Random } from './random';

const ACCELERATION_MPS2 = 1.1;
const BRAKING_MPS2 = 1.4;
const CREEP_MPS = 1;
const CORNER_MPS = 4;
const RED_LIGHT_CHANCE = 0.2;

/** Drives from stop to stop, a second at a time, and knows how far it has really gone. */
export class Driver {
  odometerM = 0;
  /** The usual wait at a stop for the next ride. */
  waitSeconds = 120;

  private goal: Stop;
  private junction: Junction;
  /** Null while at a stop. */
  private street: Street | null = null;
  private alongM = 0;
  private speedMps = 0;
  private cruiseMps = 0;
  private exitMps = 0;
  private standSeconds: number;
  private readonly pace: number;

  constructor(
    private readonly stops: Stop[],
    private readonly random: Random,
  ) {
    this.goal = random.pick(stops);
    this.junction = this.goal.junction;
    this.standSeconds = random.below(90);
    this.pace = random.between(0.85, 1.1);
  }

  get isAtStop(): boolean {
    return this.street === null;
  }

  get isStanding(): boolean {
    return this.speedMps === 0;
  }

  get position(): Position {
    if (!this.street) return this.junction;
    const { from, to, lengthM } = this.street;
    const share = this.alongM / lengthM;
    return { lat: from.lat + (to.lat - from.lat) * share, lng: from.lng + (to.lng - from.lng) * share };
  }

  stand(seconds: number): void {
    this.speedMps = 0;
    this.standSeconds = Math.round(seconds);
  }

  advance(seconds: number): void {
    while (seconds > 0) {
      const stoodSeconds = Math.min(seconds, this.standSeconds);
      this.standSeconds -= stoodSeconds;
      seconds -= stoodSeconds || 1;
      if (stoodSeconds === 0) this.driveOneSecond(this.street ?? this.setOff());
    }
  }

  private driveOneSecond(street: Street): void {
    const leftM = street.lengthM - this.alongM;
    const brakingMps = Math.max(CREEP_MPS, Math.sqrt(this.exitMps ** 2 + 2 * BRAKING_MPS2 * leftM) - BRAKING_MPS2);
    this.speedMps = Math.min(this.speedMps + ACCELERATION_MPS2, this.cruiseMps, brakingMps);
    const mustHalt = this.exitMps === 0;
    const stepM = mustHalt ? Math.min(this.speedMps, leftM) : this.speedMps;
    this.odometerM += stepM;
    this.alongM += stepM;
    if (stepM < leftM) return;

    this.junction = street.to;
    this.alongM = stepM - leftM;
    if (this.junction === this.goal.junction) {
      this.street = null;
      this.stand(25 + this.waitSeconds * 2 * this.random.next());
    } else {
      this.turnIntoNextStreet();
      if (mustHalt) this.stand(this.random.between(5, 45));
    }
  }

  private setOff(): Street {
    while (this.goal.junction === this.junction) this.goal = this.random.pick(this.stops);
    return this.turnIntoNextStreet();
  }

  private turnIntoNextStreet(): Street {
    const street = this.goal.ways.get(this.junction) as Street;
    const after = this.goal.ways.get(street.to);
    this.cruiseMps = street.speedMps * this.pace * this.random.between(0.75, 1.1);
    if (!after || this.random.chance(RED_LIGHT_CHANCE)) this.exitMps = 0;
    else this.exitMps = Math.cos(after.heading - street.heading) < 0.8 ? CORNER_MPS : after.speedMps * 0.8;
    return (this.street = street);
  }
}
