import type { Stop } from './build-city';
import { Driver } from './driver';
import { shifted, type Position } from './position';
import { Random } from './random';
import type { SimulationSettings } from './simulation-settings';

export interface Report {
  event: 'register' | 'update' | 'deregister' | 'break_begin' | 'break_end';
  /** As written, to six decimals. */
  position: Position;
  breakId: string | null;
  odometerM: number;
}

const MINUTE_MS = 60_000;
const READABLE_FLEET = 99;
/** Only so many vehicles ever lose their connection, so that a lake's size follows from its settings. */
const VEHICLES_WITH_SILENCES = 2;

/** One vehicle's working life: it registers, reports, takes its breaks and deregisters. */
export class Vehicle {
  readonly id: string;
  /** When it reports within each round of fixes. Never on a whole second, so a fix lies in one period only. */
  readonly offsetMs: number;

  private readonly random: Random;
  private readonly driver: Driver;
  private readonly receiver: Receiver | null;
  private isRegistered = false;
  private breaks = 0;
  private breakDueMs = 0;
  private breakEndMs: number | null = null;
  private silenceMs = Infinity;

  constructor(
    readonly index: number,
    stops: Stop[],
    private readonly settings: SimulationSettings,
  ) {
    const { seed, vehicles, fixSeconds, noise } = settings;
    this.random = new Random(seed, `duty ${index}`);
    this.driver = new Driver(stops, new Random(seed, `driver ${index}`));
    this.receiver = noise ? new Receiver(fixSeconds, new Random(seed, `receiver ${index}`)) : null;
    this.id = vehicles <= READABLE_FLEET ? `shuttle-${String(index + 1).padStart(2, '0')}` : this.random.uuid();
    this.offsetMs = this.random.below(fixSeconds) * 1000 + 1 + this.random.below(999);
  }

  /** What it sends at `atMs`, if anything, in a turn of duty that lasts until `dutyEndMs`. */
  report(atMs: number, dutyEndMs: number, waitSeconds: number): Report | null {
    const { driver, settings } = this;
    const fixesLeft = Math.floor((dutyEndMs - atMs) / (settings.fixSeconds * 1000));
    if (!this.isRegistered && fixesLeft === 0) return null;
    driver.waitSeconds = waitSeconds;
    if (this.isRegistered) driver.advance(settings.fixSeconds);

    const event = this.nextEvent(atMs, fixesLeft);
    if (event === 'update' && this.isSilent(atMs)) return null;
    const { lat, lng } = this.receiver?.measure(driver.position, driver.isStanding) ?? driver.position;
    return {
      event,
      position: { lat: Math.round(lat * 1e6) / 1e6, lng: Math.round(lng * 1e6) / 1e6 },
      breakId: event === 'break_begin' || event === 'break_end' ? `break-${this.index + 1}-${this.breaks}` : null,
      odometerM: driver.odometerM,
    };
  }

  private nextEvent(atMs: number, fixesLeft: number): Report['event'] {
    const { random, driver } = this;
    if (!this.isRegistered) {
      this.isRegistered = true;
      this.breakDueMs = atMs + random.between(15, 170) * MINUTE_MS;
      if (this.breaks === 0) this.silenceMs = atMs + random.between(20, 150) * MINUTE_MS;
      return 'register';
    }
    if (fixesLeft === 0) {
      this.isRegistered = false;
      return 'deregister';
    }
    if (this.breakEndMs !== null) {
      if (atMs < this.breakEndMs && fixesLeft > 1) return 'update';
      this.breakEndMs = null;
      this.breakDueMs = atMs + random.between(150, 240) * MINUTE_MS;
      return 'break_end';
    }
    // With fixes far apart, a vehicle may never be seen at a stop.
    const mayRest = atMs >= this.breakDueMs + (driver.isAtStop ? 0 : 40 * MINUTE_MS);
    if (!mayRest || fixesLeft < 2) return 'update';
    const breakSeconds = random.between(12, 35) * 60;
    this.breaks++;
    this.breakEndMs = atMs + breakSeconds * 1000;
    // Some drivers run an errand: those are the metres that a break must take out.
    driver.stand(breakSeconds * (random.chance(0.4) ? random.between(0.2, 0.6) : 1));
    return 'break_begin';
  }

  private isSilent(atMs: number): boolean {
    if (!this.receiver || this.index >= VEHICLES_WITH_SILENCES) return false;
    return atMs >= this.silenceMs && atMs < this.silenceMs + (3 + 2 * this.index) * MINUTE_MS;
  }
}

const MOVING_ERROR_M = 2.5;
/** Reflections off buildings do not average out while a vehicle stands. */
const STANDING_ERROR_M = 4.5;
const ERROR_MEMORY_SECONDS = 60;
const SECONDS_BETWEEN_SPIKES = 12 * 3600;

/** A satellite receiver whose error wanders slowly, and which now and then reports a place far off. */
class Receiver {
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
