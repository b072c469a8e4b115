import type { Section } from '../section.js';

export const remarks: Section = {
  title: 'Remarks',
  leadPt: 30,
  appliesTo: ({ caseFile }) => caseFile.remarks !== undefined,
  write: (sheet, { caseFile }) => sheet.paragraph(caseFile.remarks ?? ''),
};
