/** The command `search`. */
import type { Command } from 'commander';
import type { SearchOptions, SearchResult, Snippet } from '../api/index.ts';
import { checkSearch } from '../api/search/options.ts';
import { withDatabase } from './access.ts';
import { setIndexesWithProgress } from './indexes.ts';
import { hasStyles, printNote, printResult, write } from './output.ts';
import { counted, grouped, printable } from './text.ts';
import { checkUsage, databaseCommand, examples, type JsonFlag, notEmpty, wholeNumber } from './usage.ts';

const BOLD = '\u001b[1m';
const PLAIN = '\u001b[22m';

interface SearchFlags extends JsonFlag, Pick<SearchOptions, 'collection' | 'path' | 'limit' | 'offset'> {
  readonly doc?: string;
  readonly elca?: boolean;
  readonly fullText?: boolean;
}

export function addSearchCommand(program: Command): void {
  databaseCommand(program, 'search', 'find the elements that hold some words')
    .description('Find the smallest elements that hold all the words, and print the best first.')
    .argument('<WORDS...>', `a word, a prefix*, or a '"phrase in double quotes"'`)
    .option('--doc <NAME>', 'search only this document', notEmpty)
    .option('--collection <NAME>', 'search only the documents in and below this collection', notEmpty)
    .option('--path <PATTERN>', 'search only within these elements, such as //SCENE/SPEECH', notEmpty)
    .option('--elca', 'also find elements that have all the words again outside the smallest')
    .option('--limit <N>', 'the most hits to print (default: 10)', wholeNumber)
    .option('--offset <N>', 'how many of the best hits to pass over', wholeNumber)
    .option('--full-text', 'first build the word index, if there is none; it is kept from then on')
    .option('--json', 'print the hits, their number and the suggestions as JSON')
    .addHelpText(
      'after',
      examples(
        'search ./data --full-text dagger poison',
        `search ./data '"to be or not"' --path //SPEECH`,
        "search ./data author codd 'relat*' --collection papers --json",
      ),
    )
    .action(runSearch);
}

async function runSearch(folder: string, words: string[], flags: SearchFlags, command: Command): Promise<void> {
  const { json, doc, elca, fullText, ...rest } = flags;
  const options: SearchOptions = { ...rest, document: doc, semantics: elca ? 'elca' : 'slca' };
  checkUsage(command, () => checkSearch(words.join(' '), options));
  const result = await withDatabase(folder, fullText ? 'write' : 'read', async (db) => {
    if (fullText) await setIndexesWithProgress(db, { fullText });
    return db.search(words.join(' '), options);
  });
  if (json) return printResult(json, result, []);
  await write(formatHits(result, hasStyles()));
  for (const line of notesOn(result, options.offset ?? 0)) printNote(line);
}

export function formatHits({ hits }: SearchResult, isStyled: boolean): string {
  return hits
    .map(({ document, path, snippet }) => `${printable(`${document} ${path}`)}\n    ${marked(snippet, isStyled)}\n`)
    .join('');
}

function marked({ text, matches }: Snippet, isStyled: boolean): string {
  let line = '';
  let done = 0;
  for (const { start, end } of isStyled ? matches : []) {
    line += printable(text.slice(done, start)) + BOLD + printable(text.slice(start, end)) + PLAIN;
    done = end;
  }
  return line + printable(text.slice(done));
}

export function notesOn({ hits, total, suggestions }: SearchResult, offset: number): string[] {
  const isPart = hits.length > 0 && hits.length < total;
  const range = isPart ? `${grouped(offset + 1)} to ${grouped(offset + hits.length)} of ` : '';
  return [
    total === 0 ? 'Nothing holds all of these words.' : `(${range}${counted(total, 'hit')})`,
    ...suggestions.map(({ words, total }) => `Try: ${words}  (${counted(total, 'hit')})`),
  ];
}
