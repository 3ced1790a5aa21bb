import type { InColumns, PeriodFigures, VehicleFigures } from '../figures';
import type { FIX_COLUMNS, FixKey } from '../fixes';
import type { Cause } from './causes';

/** A row of a table or view, or some of its columns. Knex infers it for a query on one table; a join must state it. */
export type Row<Name extends keyof Tables, Column extends keyof Tables[Name] = keyof Tables[Name]> = Pick<
  Tables[Name],
  Column
>;

/** As `toSqlTime` writes it. */
type Time = string;
/** An SQL date, which is written as `2024-03-05`. Drivers differ in what they give back: see `fromSqlDate`. */
type Day = string | Date;
/** 0 or 1. */
type Flag = number;

type Stored<Fields> = { [Key in keyof Fields]: Date extends Fields[Key] ? Time | null : Fields[Key] };
type Serial = { id: number };
type OfFile = { file_key: string };
type OfPeriod = Record<'organization_id' | 'period_id', string>;
type OfVehicle = Record<'organization_id' | 'vehicle_id', string>;
/** The name of the calendar's period or of the table's row, and the one vehicle of a row that names one. */
type Naming = Record<'period_name' | 'only_vehicle_id', string | null>;
/** What a statement files a period under. */
type Filed = { period_name: string | null; service_date: Day };
type InLake = { path: string; partition_hour: Time };
/** A view gives an undated file no hour. */
type Shown<File extends InLake> = Omit<File, 'partition_hour'> & { partition_hour: Time | null };
type Span = Record<'start' | 'finish', Time>;
type OpenSpan = Record<'start' | 'finish', Time | null>;
type Reject = { line: number } & Record<'code' | 'reason' | 'content', string>;
type Failure = InLake & { reason: string; failed_at: Time };
type Counts = Record<'bytes' | 'events_read' | 'events_accepted' | 'events_rejected' | 'fixes', number>;
type SourceFile = InLake & Counts & { sha256: string };

/** The tables and views as all migrations leave them, but for Knex's own record of those. Analysts query the ones without `fm_`. */
export interface Tables {
  /** The answer for each period. */
  period_distances: OfPeriod & Span & Naming & InColumns<PeriodFigures> & PeriodFacts;
  /** The answer for each vehicle in a period. */
  vehicle_period_distances: OfPeriod & OfVehicle & Stored<InColumns<VehicleFigures>>;
  /** A vehicle's figures in a period, parted by label. Without labels it has one row, with the empty text. */
  vehicle_label_distances: OfPeriod & OfVehicle & LabelFigures;
  /** Each time that a period which had been measured gave a vehicle another distance. */
  distance_changes: Serial & OfPeriod & OfVehicle & Filed & DistanceChange;
  /** Each period as its events leave it, deleted ones too. */
  operating_periods: Span & Naming & { organization_id: string; id: string; created_at: Time; deleted_at: Time | null };

  /** A view of each vehicle, with its registrations. */
  vehicles: Record<'organization_id' | 'id', string> &
    Record<'registered_at' | 'deregistered_at' | 'first_registered_at', Time | null>;
  /** A view of the fix that wins each instant. */
  vehicle_locations: OfVehicle & {
    gps_time: Time;
    event_time: Time;
    lat: number;
    lng: number;
    label: string;
    odometer_m: number | null;
  };
  /** A view of the breaks, faulty ones too. */
  vehicle_breaks: OfVehicle & OpenSpan & { id: string; status: 'complete' | 'no_begin' | 'no_end' | 'reversed' };
  /** A view of the files that were loaded. */
  source_files: Shown<SourceFile>;
  /** A view of the files that could not be read. */
  failed_files: Shown<Failure>;
  /** A view of the records that were not understood. */
  rejected_events: Reject & { path: string };

  /** Each file that was loaded, under a hash of its path, with its counts and what is still to be settled about it. */
  fm_files: OfFile & SourceFile & FileFacts;
  /** The files that could not be read, which the next run tries again. */
  fm_failed_files: OfFile & Failure & { run_id: string };
  /** The files that runs pass over, with the content that they had. */
  fm_withdrawn_files: OfFile &
    InLake & { withdrawn_at: Time; bytes: number | null } & Record<'sha256' | 'stamp', string | null>;
  /** The records that were not understood. */
  fm_rejects: Serial & OfFile & Reject;
  /** The small integer that stands for each vehicle, as `vehicle_key`. */
  fm_vehicles: Serial & OfVehicle;
  /** One position for each vehicle, instant and batch, in the order of that key. */
  fm_fixes: {
    [Column in (typeof FIX_COLUMNS)[Exclude<FixKey, 'odometer'>] as Column['name']]: Column['type'] extends 'time'
      ? Time
      : number;
  } & { label: string; odometer: number | null };
  /** The fixes of one file that were written together, where in `fm_fixes` they lie, whether the beaten ones are marked, and whether any may have a label or an odometer. */
  fm_batches: Serial &
    OfFile &
    OpenSpan & { part: number; spans: string; marked: Flag } & Record<'labelled' | 'has_odometer', 1 | null>;
  /** Registrations, deregistrations, and the begins and ends of breaks. */
  fm_vehicle_events: Serial & OfFile & { vehicle_key: number; kind: string; break_id: string | null; event_time: Time };
  /** The creations and deletions of periods. */
  fm_period_events: Serial & OfFile & OfPeriod & OpenSpan & Naming & { kind: string; event_time: Time; is_row: Flag };

  /** Each break as its events leave it. `nth` tells apart those that share an id. */
  fm_breaks: OpenSpan & { vehicle_key: number; break_id: string; nth: number };
  /** What loads have changed, until periods and breaks are derived from it. */
  fm_changes: Serial &
    OpenSpan & { organization_id: string; kind: string; vehicle_key: number | null } & Record<
      'subject_id' | 'cause' | 'vehicle_keys',
      string | null
    >;
  /** Marks on the periods that must be measured again. */
  fm_stale_periods: Serial & OfPeriod & { cause: Cause | null };
  /**
   * Every gain or loss of `distance_m`, by label, a period's first measuring too. A period that gets another name, date or
   * times loses all under the old ones, and gains it under the new. So what any row of a statement has gained since a time
   * is the sum of `change_m` over the later rows, also for periods that have gone. `filterPeriods` can narrow it.
   */
  fm_gains: Serial & OfPeriod & OfVehicle & Filed & Span & { label: string; changed_at: Time; change_m: number };
  /** The figures of some vehicles of a large period, until all are measured. */
  fm_period_pieces: Serial & OfPeriod & Piece;
  /** For a period, how many positions have lost their instant to one elsewhere, and the vehicle that has most of them. */
  fm_shared_instants: OfPeriod & { positions: number; vehicle_id: string; gps_time: Time };
  /** The roads that were matched to a vehicle's track in a period. */
  fm_road_routes: Serial & OfPeriod & { vehicle_key: number; route_key: string; legs: string; in_use: Flag };

  /** Each run and its outcome, from which the hours that are owed follow. */
  fm_runs: Run;
  /** The lake, the mapping, the map, the pruning and the views' versions. */
  fm_settings: { name: string; value: string };
  /** Rows for transactions to lock. */
  fm_locks: { name: string };
}

interface PeriodFacts extends Record<'vehicles' | 'doubtful_vehicles' | 'method_version', number> {
  likely_shortfall_m: number | null;
  road_key: string | null;
  pruned_at: Time | null;
  /** These are null only if a worker of the release before has stored the period since the upgrade. */
  service_date: Day | null;
  moved_vehicles: number | null;
  /** The sum over the vehicles that moved. */
  moved_distance_m: number | null;
  /** Null for a period that was last measured before format 3. */
  measured_at: Time | null;
  /** The time in which the fleet was reporting. Null likewise. */
  covered_seconds: number | null;
}

interface LabelFigures extends Record<'distance_m' | 'raw_distance_m', number> {
  label: string;
  counted_seconds: number | null;
  estimated_distance_m: number | null;
  /** The label's place among the vehicle's, which stands for it in the key. */
  nth: number;
}

/** The old or the new distance is null where the vehicle came or went. */
interface DistanceChange extends Record<'old_distance_m' | 'new_distance_m', number | null> {
  changed_at: Time;
  cause: Cause;
  /** From `MeasureOptions.runId`. */
  run_id: string | null;
}

interface FileFacts extends Record<'misdated_fixes' | 'pruned_records' | 'late_records', number> {
  stamp: string | null;
  run_id: string;
  reading_key: string;
  not_utf8: Flag;
  outdated: Flag;
  refused: Flag;
  /** Set by an upgrade whose readers may understand what was rejected. */
  read_again: Flag;
  /** `FileNotes` as JSON, if there are any. */
  notes: string | null;
}

interface Piece extends Record<'last_mark' | 'first_key' | 'end_key', number> {
  method_version: number | null;
  vehicles: string;
}

type Run = Record<'run_id' | 'workflow_id' | 'first_hour' | 'outcome', string> &
  Record<'last_hour' | 'other_hours' | 'error', string | null> &
  Record<'files_found' | 'files_loaded' | 'files_unchanged' | 'files_failed', number | null> &
  Record<'events_read' | 'events_rejected', number | null> & {
    started_at: Time;
    finished_at: Time | null;
    night: Time | null;
    whole: Flag | null;
  };
