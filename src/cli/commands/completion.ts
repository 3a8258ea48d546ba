import { basename } from 'node:path'
import { UserError } from '../../base/index.ts'
import { dashed, flagsOf, spellingsOf } from '../arguments.ts'
import { COMMANDS, loadCommand } from '../command-list.ts'
import type { Command } from '../command.ts'

/** Each command's flags. They are written into the script, so pressing Tab starts no process. */
type Flags = [command: string, flags: string[]][]

const bash = (all: Flags): string => `_pyramidion() {
  local word=\${COMP_WORDS[COMP_CWORD]} choices=
  if [ "$COMP_CWORD" -eq 1 ]; then choices='${all.map(([name]) => name).join(' ')}'
  elif [[ $word == -* ]]; then
    case \${COMP_WORDS[1]} in
${all.map(([name, flags]) => `      ${name}) choices='${flags.join(' ')}' ;;`).join('\n')}
    esac
  fi
  COMPREPLY=($(compgen -W "$choices" -- "$word"))
}
complete -o default -F _pyramidion p pyramidion
`

const SCRIPTS: Record<string, (all: Flags) => string> = {
  bash,
  zsh: all =>
    `autoload -U +X compinit bashcompinit\n(( $+functions[compdef] )) || compinit\nbashcompinit\n${bash(all)}`,
  fish: all =>
    all
      .map(([name, flags]) => {
        const options = flags
          .map(flag => (flag.startsWith('--') ? `-l ${flag.slice(2)}` : `-s ${flag.slice(1)}`))
          .join(' ')
        return `complete -c p -c pyramidion -f -n __fish_use_subcommand -a ${name}\ncomplete -c p -c pyramidion -n '__fish_seen_subcommand_from ${name}' ${options}\n`
      })
      .join(''),
}

export default {
  usage: '[bash|zsh|fish]',
  description: 'Without a name, for the shell in $SHELL.',
  flags: {},
  examples: [
    ['completion >> ~/.bashrc', 'Complete commands and flags in bash'],
    ['completion fish | source', 'The same in fish'],
  ],
  async run({ words: [asked], out }) {
    const name = asked ?? basename(process.env.SHELL ?? '')
    const script = Object.hasOwn(SCRIPTS, name) ? SCRIPTS[name] : asked === undefined ? bash : undefined
    if (!script)
      throw new UserError(`There is no completion for "${name}".`, {
        remedy: `There is for: ${Object.keys(SCRIPTS).join(', ')}.`,
      })
    const all: Flags = []
    for (const command of Object.keys(COMMANDS)) {
      const flags = Object.entries(flagsOf(loadCommand(command)))
      all.push([command, flags.flatMap(([each, flag]) => spellingsOf(each, flag).map(dashed))])
    }
    return out.write(script(all))
  },
} satisfies Command
