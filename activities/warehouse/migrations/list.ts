import type { Migration } from '../migrate';
import { createWarehouse } from './001-create-warehouse';
import { addDoubtsAndRepeatedBreaks } from './002-doubts-and-repeated-breaks';
import { addNightsAndRemoval } from './003-nights-and-removal';
import { addRoads } from './004-roads';
import { markBeaten } from './005-beaten-fixes';
import { addFilesToSettle } from './006-files-to-settle';
import { gatherBeatenFixes } from './007-one-home-for-beaten-fixes';
import { addSignsOfMisreading } from './008-signs-of-misreading';
import { addStatements } from './009-statements';
import { addLabels } from './010-labels';
import { addUnseenDriving } from './011-unseen-driving';

/** MySQL commits each change of schema by itself, so a migration must be able to run again after any of its statements. */
export const MIGRATIONS = new Map<string, Migration>([
  ['001-create-warehouse', createWarehouse],
  ['002-doubts-and-repeated-breaks', addDoubtsAndRepeatedBreaks],
  ['003-nights-and-removal', addNightsAndRemoval],
  ['004-roads', addRoads],
  ['005-beaten-fixes', markBeaten],
  ['006-files-to-settle', addFilesToSettle],
  ['007-one-home-for-beaten-fixes', gatherBeatenFixes],
  ['008-signs-of-misreading', addSignsOfMisreading],
  ['009-statements', addStatements],
  ['010-labels', addLabels],
  ['011-unseen-driving', addUnseenDriving],
]);
