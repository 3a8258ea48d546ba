// Backtracking that never tries one instruction twice at one position: the result is that of a regular expression,
// and the time is at most the program's length times the path's.
import type { Node } from './constraint.ts'

type Fork = { kind: 'fork'; first: number; second: number }
type Instruction = Extract<Node, { kind: 'atom' | 'text' }> | Fork | { kind: 'save'; slot: number }

const LONGEST_PROGRAM = 5000

/** Gives the text of each capture, or is undefined where counted repeats make the program too long. */
export function linearMatcher(tree: Node): ((path: string) => string[] | null) | undefined {
  const program: Instruction[] = []
  emit(tree, program)
  return program.length > LONGEST_PROGRAM ? undefined : path => run(program, path)
}

function fork(program: Instruction[], first = program.length + 1): Fork {
  const instruction: Fork = { kind: 'fork', first, second: first }
  program.push(instruction)
  return instruction
}

function emit(node: Node, program: Instruction[]): void {
  if (program.length > LONGEST_PROGRAM) return
  if (node.kind === 'atom' || node.kind === 'text') program.push(node)
  else if (node.kind === 'repeat') emitRepeat(node, program)
  else if (node.kind === 'sequence') for (const each of node.nodes) emit(each, program)
  else if (node.kind === 'capture') {
    program.push({ kind: 'save', slot: node.index * 2 })
    emit(node.node, program)
    program.push({ kind: 'save', slot: node.index * 2 + 1 })
  } else {
    const exits = node.nodes.slice(0, -1).map(option => {
      const entry = fork(program)
      emit(option, program)
      const exit = fork(program)
      entry.second = program.length
      return exit
    })
    emit(node.nodes.at(-1)!, program)
    for (const exit of exits) exit.first = exit.second = program.length
  }
}

function emitRepeat({ node, min, max, lazy }: Extract<Node, { kind: 'repeat' }>, program: Instruction[]): void {
  for (let count = 0; count < Math.min(min, LONGEST_PROGRAM + 1); count++) emit(node, program)
  const start = program.length
  const entries: Fork[] = []
  for (let left = max === Infinity ? 1 : max - min; left > 0 && program.length <= LONGEST_PROGRAM; left--) {
    entries.push(fork(program))
    emit(node, program)
  }
  if (max === Infinity) fork(program, start)
  for (const entry of entries) entry[lazy ? 'first' : 'second'] = program.length
}

function run(program: Instruction[], path: string): string[] | null {
  const tried = new Uint8Array(Math.ceil((program.length * (path.length + 1)) / 8))
  const saved: number[] = []
  // Pairs of an instruction and a position. Saves need no undoing: the path that succeeds passes each of them last.
  const pending = [0, 0]
  while (pending.length > 0) {
    let at = pending.pop()!
    for (let next = pending.pop()!; at !== -1;) {
      const instruction = program[next]
      if (!instruction) {
        if (at !== path.length) break
        return Array.from({ length: saved.length / 2 }, (_, index) =>
          path.slice(saved[index * 2], saved[index * 2 + 1]),
        )
      }
      const state = next++ * (path.length + 1) + at
      if (tried[state >> 3]! & (1 << (state & 7))) break
      tried[state >> 3]! |= 1 << (state & 7)
      if (instruction.kind === 'save') saved[instruction.slot] = at
      else if (instruction.kind === 'text')
        at = path.startsWith(instruction.text, at) ? at + instruction.text.length : -1
      else if (instruction.kind === 'atom') {
        instruction.regex.lastIndex = at
        at = instruction.regex.test(path) ? instruction.regex.lastIndex : -1
      } else {
        if (instruction.second !== instruction.first) pending.push(instruction.second, at)
        next = instruction.first
      }
    }
  }
  return null
}
