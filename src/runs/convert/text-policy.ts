/** The policy that `--type text` implies. */
import { defaultFind } from '../../finder/kinds.js';
import { TEXT_COLUMN } from '../../tables/kind.js';
import type { Backend } from '../backends/backend.js';
import { type PolicySource, policyFrom } from './policy-file.js';

export const textPolicy = (find: readonly string[] | undefined, backend: Backend): PolicySource =>
  policyFrom({ fields: { [TEXT_COLUMN]: { find: find ?? defaultFind(2), finder: 2 } } }, '--find', backend);

export const CHANGED_TEXT =
  'What is found in text can depend on the lines around it. If lines were added, removed or moved, ' +
  'some tokens may be left, and some words that were never tokens may be changed.';
