import { METHOD_VERSION } from '../../activities/distance';
import { messageOf } from '../../activities/errors';
import { checkDays, readWholeDays } from './check-days';
import { checkEstimates } from './check-estimates';
import { checkRoads } from './check-roads';
import { checkNoiseCases, checkRecordings } from './check-targets';
import { checkTroubles } from './check-troubles';
import { describeMissingData } from './data-folder';
import { describeAustin } from './describe-austin';
import { formatChecks, formatRoadChecks } from './format-checks';

async function printAccuracy(): Promise<void> {
  const missingData = describeMissingData();
  const days = missingData ? [] : await readWholeDays();
  const checks = [
    ...checkNoiseCases(),
    ...(missingData ? [] : [...checkRecordings(), ...checkTroubles(), ...checkDays(days)]),
  ];
  console.log(`Distance method ${METHOD_VERSION}\n\n${formatChecks(checks)}\n`);
  console.log(missingData ? `${missingData}\nOnly the noise cases were checked.\n` : `${describeAustin()}\n`);

  const estimates = missingData ? [] : checkEstimates(days);
  if (!missingData)
    console.log(
      `With the corners: mean error against the dense track\n\n${formatChecks(estimates, ['distance_m', 'estimated_distance_m'])}\n`,
    );

  const roadChecks = missingData ? [] : await checkRoads(console.error);
  if (!missingData)
    console.log(`Along the roads: mean error against the odometer\n\n${formatRoadChecks(roadChecks)}\n`);

  const all = [...checks, ...estimates, ...roadChecks];
  const met = all.filter((check) => check.passed).length;
  console.log(`${met} of ${all.length} targets met.`);
  process.exitCode = met < all.length ? 1 : 0;
}

printAccuracy().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
