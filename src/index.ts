/** The library API. docs/commands.md shows it in use. */
export type { Arrangement, Party, PlannedChannel } from './arrangement/arrangement.js';
export type { Calibration } from './assessment/calibration.js';
export type { CellIdentity, LevelUnit, Measurement, Reading } from './assessment/reading.js';
export { CAVEATS, type Caveat, REASONS, type Reason } from './assessment/reasons.js';
export type {
  Assessment,
  Candidate,
  MethodVersion,
  PointResult,
  Severity,
  Source,
  Status,
} from './assessment/types.js';
export { InputError, type InputErrorCode, type Problem } from './errors.js';
export { type ReadingsFileOptions, readReadingsCsv } from './files/readings-csv.js';
export type { Border, BorderLocation } from './geo/border.js';
export type {
  AlertPayload,
  AssessmentPayload,
  CellPayload,
  HealthAlertPayload,
  HealthPayload,
  StatusPayload,
  WidebandAlertPayload,
} from './outputs/mqtt/topics.js';
export { type LandPath, p1546FieldDbuvM } from './prediction/p1546/field.js';
export { assess } from './station/assess.js';
export { loadArrangement, loadBorder, loadStation, type Station } from './station/config/load.js';
export { openStation } from './station/open-station.js';
