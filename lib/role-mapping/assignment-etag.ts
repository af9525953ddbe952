/** The ETag of a user's manual assignment of one role. It is no hash, so that the console can make it from the user. */
export function assignmentEtag(assignment: { assignedAt?: string | Date | null } | null | undefined): string {
  if (!assignment) return '"none"';
  return `"${assignment.assignedAt ? new Date(assignment.assignedAt).toISOString() : "assigned"}"`;
}
