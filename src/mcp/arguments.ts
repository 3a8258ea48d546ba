import { UserError, didYouMean } from '../base/index.ts'

/** `texts` is a list, for which one text may stand. `headers` is a list of `NAME:VALUE`, or a mapping. */
export interface Parameter {
  type: 'string' | 'boolean' | 'number' | 'texts' | 'headers'
  description: string
  choices?: readonly string[]
  isRequired?: boolean
}

export type Parameters = Record<string, Parameter>
type Values = { string: string; boolean: boolean; number: number; texts: string[]; headers: string[] }
export type ArgumentsOf<Declared extends Parameters> = { [Name in keyof Declared]?: Values[Declared[Name]['type']] }

export function schemaOf(parameters: Parameters): object {
  const properties = Object.entries(parameters).map(([name, { type, description, choices }]) => [
    name,
    {
      ...(type === 'texts' || type === 'headers' ? { type: 'array', items: { type: 'string' } } : { type }),
      description,
      enum: choices,
    },
  ])
  const required = Object.keys(parameters).filter(name => parameters[name]!.isRequired)
  return { type: 'object', properties: Object.fromEntries(properties), required, additionalProperties: false }
}

function converted(value: unknown, { type, choices }: Parameter): unknown {
  if (type === 'number') return typeof value === 'number' && value > 0 ? value : undefined
  if (type !== 'texts' && type !== 'headers')
    return typeof value === type && (choices?.includes(value as string) ?? true) ? value : undefined
  const isMapping = type === 'headers' && typeof value === 'object' && !Array.isArray(value)
  const list: unknown[] = isMapping ? Object.entries(value!).map(pair => pair.join(':')) : [value].flat()
  return list.every(item => typeof item === 'string') ? list : undefined
}

export function readArguments<Declared extends Parameters>(
  tool: string,
  parameters: Declared,
  given: unknown,
): ArgumentsOf<Declared> {
  const names = Object.keys(parameters)
  const entries = Object.entries(Object(given)).filter(([, value]) => value !== null)
  const lacking = names.find(name => parameters[name]!.isRequired && !entries.some(([each]) => each === name))
  if (lacking) throw new UserError(`The tool ${tool} needs "${lacking}".`, { remedy: parameters[lacking]!.description })
  const values = entries.map(([name, value]) => {
    if (!names.includes(name))
      throw new UserError(`The tool ${tool} has no argument "${name}".`, {
        remedy: `${didYouMean(name, names)}It takes: ${names.join(', ')}.`,
      })
    const { type, choices } = parameters[name]!
    const result = converted(value, parameters[name]!)
    if (result !== undefined) return [name, result]
    const wanted =
      choices?.join(', ') ??
      { texts: 'a list of texts', headers: 'a list of NAME:VALUE', number: 'a number above 0' }[type as string] ??
      `a ${type}`
    throw new UserError(`"${name}" of the tool ${tool} cannot be that.`, { remedy: `It takes: ${wanted}.` })
  })
  return Object.fromEntries(values) as ArgumentsOf<Declared>
}
