/** The physical assumptions of the cleaner. docs/accuracy.md gives the method that they belong to. */

/** How far off an ordinary fix can be. A smaller move proves nothing. */
export const FIX_ERROR_M = 20;

/** How far a standing receiver strays, indoors or between tall buildings. */
export const WANDER_M = 100;

/** How long a reflection, and with it a receiver's error, stays much the same on the move. */
export const ERROR_MEMORY_S = 6;

/** Drift is slower than a walk. So is a traffic jam, but a jam gets somewhere. */
export const WALKING_MPS = 1;

/** Brisk for a road vehicle, in any direction. */
export const ACCELERATION_MPS2 = 2;

/** A vehicle takes about this long to change its velocity by as much as the velocity itself. */
export const MANOEUVRE_S = 40;

/** Between fixes this far apart there is time for a real corner. */
export const CORNER_S = 10;

/** 72 km/h: more than a vehicle averages in a straight line to a place where it at once turns back. */
export const TURNING_BACK_MPS = 20;

/** 200 km/h. No limit: it is what any vehicle may reach, however slow the rest of its track. */
export const ROAD_SPEED_MPS = 55;

/** What a hop may reach when it has no track, or only a wild one, to be judged against. */
export const AIRLINER_MPS = 300;

/** A silence is a hop of so many of the track's usual intervals, but of at least 5 minutes. 15 minutes are always one. */
export const SILENCE = { intervals: 3, leastS: 300, mostS: 900 };

/** In a hop this long a vehicle can set off, turn aside or turn back at its ordinary speed, and none of it is seen. */
export const SPARSE_S = 80;

/** So few fixes are dropped on weaker evidence than many, because little is lost if they were real. */
export const FEW_FIXES = 2;

/** The most fixes over which a receiver that has leapt far out slides home. */
export const LONGEST_SLIDE = 16;

/** 36 km/h: the speed given to fixes whose own times are those of their upload. */
export const TOWN_MPS = 10;

/** 144 km/h: the most that the hops nearby can vouch for, unless the whole track is faster. */
export const MOTORWAY_MPS = 40;

/** A vehicle's pace is its usual speed nearby, times this. */
export const PACE_MARGIN = 1.5;

/** So many excursions in a row, each within reach of the last, are a track of their own. */
export const FEWEST_TURNS = 5;
