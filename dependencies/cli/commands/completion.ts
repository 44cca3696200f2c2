import { basename } from 'node:path';
import { EXIT, UsageError } from '../../errors/errors.ts';
import { unknownName } from '../../errors/suggest.ts';
import { defineCommand } from '../command.ts';
import { print } from '../output.ts';

// Bash cuts words at `=`, so the scripts hand over the whole line, and a key's candidate gets no space after it.
const SCRIPTS = new Map([
  [
    'bash',
    `_submit() {
  local line=\${COMP_LINE:0:COMP_POINT} candidate
  local word=\${line##* }
  COMPREPLY=()
  while IFS= read -r candidate; do
    [[ $word == *=* && $COMP_WORDBREAKS == *=* ]] && candidate=\${candidate#*=}
    COMPREPLY+=("$candidate")
  done < <("\${COMP_WORDS[0]}" completion --line="$line" 2>/dev/null)
  if [[ \${COMPREPLY[0]-} == *[=.] ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}
complete -o default -F _submit submit`,
  ],
  [
    'zsh',
    `#compdef submit
_submit() {
  local -a found
  found=(\${(f)"$("\${words[1]}" completion --line="\${words[1,CURRENT]}" 2>/dev/null)"})
  (( $#found )) || { _files; return }
  compadd -Q -S '' -- \${(M)found:#*[=.]}
  compadd -Q -- \${found:#*[=.]}
}
compdef _submit submit`,
  ],
  ['fish', `complete -c submit -a '(submit completion --line=(commandline -cp) 2>/dev/null)'`],
]);

export default defineCommand({
  summary: 'Print a script that makes the shell complete commands, jobs, environments and keys',
  usage: 'completion [bash|zsh|fish]',
  options: { line: { type: 'optional', describe: "Print the candidates for this command line's last word" } },
  operands: { least: 0, most: 1 },
  async run({ options, operands }) {
    if (options.line !== undefined) {
      const { candidatesFor } = await import('../candidates.ts');
      for (const candidate of await candidatesFor(options.line)) print(candidate);
      return EXIT.done;
    }
    const usual = basename(process.env.SHELL ?? '');
    const shell = operands[0] ?? (SCRIPTS.has(usual) ? usual : 'bash');
    const script = SCRIPTS.get(shell);
    if (script === undefined) throw new UsageError(unknownName('shell', shell, [...SCRIPTS.keys()]));
    print(script);
    return EXIT.done;
  },
});
