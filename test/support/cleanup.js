// Test files share a process, so a helper is imported once, and an `afterAll` of its own would serve one file only.
const tasks = [];

/** Runs `task` when the current test file ends, before those that were given earlier. */
export const afterFile = (task) => tasks.push(task);

export async function cleanUp() {
  while (tasks.length > 0) await tasks.pop()();
}
