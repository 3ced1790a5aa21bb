import { METHOD_VERSION } from '../../activities/distance/measuring/measure-shift';
import { checkNoiseCases, checkRecordings } from './check-targets';
import { checkTroubles } from './check-troubles';
import { describeMissingData } from './data-folder';
import { describeAustin } from './describe-austin';
import { formatChecks } from './format-checks';

const missingData = describeMissingData();
const checks = [...checkNoiseCases(), ...(missingData ? [] : [...checkRecordings(), ...checkTroubles()])];
const missed = checks.filter((check) => !check.passed).length;

console.log(`Distance method ${METHOD_VERSION}\n\n${formatChecks(checks)}\n`);
console.log(missingData ? `${missingData}\nOnly the noise cases were checked.\n` : `${describeAustin()}\n`);
console.log(`${checks.length - missed} of ${checks.length} targets met.`);
process.exitCode = missed > 0 ? 1 : 0;
