// Values that a check of settings is likely to accept, going by a variable's name and by what the app said of it.
import { dependenciesOf, packageOf } from '../load/index.ts'

const SECRET = '0123456789abcdef'.repeat(4)
const DATABASES: [packages: RegExp, url: string, port: string][] = [
  [/^(?:pg|postgres|@prisma\/adapter-pg|@mikro-orm\/postgresql)$/, 'postgres://app:made-up@localhost:5432/app', '5432'],
  [/^(?:mysql2?|mariadb)$/, 'mysql://app:made-up@localhost:3306/app', '3306'],
  [/^mongo(?:db|ose)$/, 'mongodb://localhost:27017/app', '27017'],
]
const WEB_ADDRESS = 'https://made-up.example.com'
const MAIL_ADDRESS = 'made-up@example.com'
const LAST_RESORTS = [SECRET, '1', 'false', WEB_ADDRESS, SECRET.slice(0, 32)]

function keyPair(part: 'privateKey' | 'publicKey'): string[] {
  const key = process.getBuiltinModule('node:crypto').generateKeyPairSync('rsa', { modulusLength: 2048 })[part]
  const pem = String(key.export({ type: part === 'publicKey' ? 'spki' : 'pkcs8', format: 'pem' }))
  return [pem, Buffer.from(pem).toString('base64')]
}

function byName(name: string, file: string): string[] {
  const project = packageOf(file)
  const packages = Object.keys(project ? dependenciesOf(project) : {})
  const named = [/PG|POSTGRES/, /MYSQL|MARIA/, /MONGO/].findIndex(word => word.test(name))
  const [, url, port] =
    DATABASES[named] ?? DATABASES.find(([each]) => packages.some(one => each.test(one))) ?? DATABASES[0]!
  const isDatabase = named >= 0 || /DATABASE|(?:^|_)DB(?:_|$)/.test(name)
  const isRedis = /REDIS|VALKEY/.test(name)
  const rules: [RegExp, () => string[]][] = [
    [/(?:^|_)ENV(?:IRONMENT)?$|^STAGE$/, () => ['development', 'dev', 'local']],
    [/LEVEL$/, () => ['info']],
    [/PORT$/, () => [isRedis ? '6379' : isDatabase ? port : '3000']],
    [/(?:HOST(?:NAME)?|SERVER)$/, () => ['localhost']],
    [/(?:DIALECT|(?:DB|DATABASE)_(?:TYPE|CLIENT|DRIVER|CONNECTION))$/, () => [url.split(':')[0]!]],
    [/AMQP.*UR[LI]|RABBIT.*UR[LI]/, () => ['amqp://localhost']],
    [/SENTRY.*DSN/, () => [`https://${SECRET.slice(0, 32)}@made-up.example.com/1`]],
    [
      /UR[LI]S?(?:_|$)|DSN|CONNECTION_?STRING|ENDPOINT|ORIGINS?$|ISSUER|^(?:DATABASE|DB|MONGO(?:DB)?)$/,
      () => (isRedis ? ['redis://localhost:6379', WEB_ADDRESS] : [isDatabase ? url : WEB_ADDRESS]),
    ],
    [/DOMAIN$/, () => ['made-up.example.com', WEB_ADDRESS]],
    [/(?:EMAIL|MAIL_FROM|_FROM|SENDER|MAIL_ADDRESS)$/, () => [MAIL_ADDRESS]],
    [/PRIVATE_?KEY$/, () => keyPair('privateKey')],
    [/PUBLIC_?KEY$/, () => keyPair('publicKey')],
    [/(?:SECRET|PASS(?:WORD)?|TOKEN|KEY)$/, () => [SECRET]],
    [
      /EXPIR|TTL|TIMEOUT|INTERVAL|LIFETIME|DURATION|WINDOW|(?:^|_)(?:AGE|MS|SECONDS|MINUTES|DAYS)(?:_|$)/,
      () => ['3600', '1h'],
    ],
    [/(?:^|_)(?:MAX|MIN|LIMIT|SIZE|COUNT|ROUNDS|RETRIES|FACTOR)(?:_|$)/, () => ['10']],
    [/(?:^|_)(?:ENABLED?|DISABLED?|USE|IS|SECURE|SSL|TLS|DEBUG|LOGGING|SYNC(?:HRONIZE)?)(?:_|$)/, () => ['false']],
    [/REGION$/, () => ['us-east-1']],
    [/ACCOUNT_SID$/, () => [`AC${SECRET.slice(0, 32)}`]],
    [/(?:NAME|USER|DATABASE|_DB|BUCKET|PREFIX|SCHEMA)$/, () => [isRedis && name.endsWith('DB') ? '0' : 'app']],
  ]
  return rules.find(([pattern]) => pattern.test(name))?.[1]() ?? []
}

function byComplaint(complaint: string): string[] {
  const listed =
    /(?:one of|expected(?= ['"])|choices|allowed values)[^\w[("']*(?:the following values:)?([^\n]+)/i.exec(
      complaint,
    )?.[1]
  const choices = listed?.replace(/received.*/i, '').match(/[\w.-]+/g) ?? []
  if (choices.length > 0) return [choices.find(choice => /^dev|^local/.test(choice)) ?? choices[0]!]
  const length = /(?:at least|exactly|>=|length must be|minimum(?: length)?(?: of)?) ?(\d{1,4}) ?char/i.exec(
    complaint,
  )?.[1]
  if (length) return [SECRET.repeat(64).slice(0, Number(length))]
  const prefix = /must start with \\?["']([\w-]+)/i.exec(complaint)?.[1]
  return prefix ? [prefix + SECRET] : []
}

/** The values to try for a variable, the likeliest first. `complaint` is what the app said of it. */
export function madeUpValues(name: string, complaint: string, file: string): string[] {
  const kinds: [RegExp, string][] = [
    [/\bbool/i, 'false'],
    [/\b(?:number|integer|NaN)\b/i, '1'],
    [/\bemail\b/i, MAIL_ADDRESS],
  ]
  const ofKind = kinds.flatMap(([pattern, value]) => (pattern.test(complaint) ? value : []))
  return [...new Set([...byComplaint(complaint), ...byName(name.toUpperCase(), file), ...ofKind, ...LAST_RESORTS])]
}
