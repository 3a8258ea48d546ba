// Real database servers on loopback, each with its data in a folder of its own. They end with the test's process.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { condaPrograms } from './conda.js'

export const PASSWORD = 'a-password'
const isRoot = process.getuid() === 0

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** PostgreSQL refuses to run as root. */
const nobody = isRoot ? { uid: 65534, gid: 65534 } : {}

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'pyramidion-server-'))
  if (isRoot) chownSync(folder, nobody.uid, nobody.gid)
  return folder
}

/** A self-signed certificate in the folder. */
function certify(folder) {
  const [key, cert] = [join(folder, 'key.pem'), join(folder, 'cert.pem')]
  const request = `req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout ${key} -out ${cert}`
  execFileSync('openssl', request.split(' '), { stdio: 'ignore', ...nobody })
  chmodSync(key, 0o600)
  return { key, cert }
}

/** Resolves to a function that stops the server, once it has printed that it is ready. */
async function launch(folder, program, args, ready, { signal = 'SIGKILL', ...options } = {}) {
  const child = spawn(program, args, { cwd: folder, stdio: ['ignore', 'pipe', 'pipe'], ...options })
  const kill = () => child.kill(signal)
  process.on('exit', kill)
  const ended = once(child, 'exit')
  let output = ''
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', chunk => ready.test((output = (output + chunk).slice(-20_000))) && resolve())
    ended.then(() => reject(new Error(`${program} ended:\n${output}`)), reject)
  })
  return async () => {
    kill()
    await ended
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  }
}

const run = (program, args, options) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', ...options })

/** Each gives `{ url, port, run(text), dump(), stop() }`. The SQL servers also take TLS, and have the database `app`. */
export async function startPostgres() {
  const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1), 'bin')
  const [folder, port] = [scratch(), await freePort()]
  writeFileSync(join(folder, 'password'), PASSWORD)
  const setUp = ['-D', 'data', '-U', 'app', '--pwfile=password', '-A', 'scram-sha-256', '-E', 'UTF8', '--no-sync']
  run(join(bin, 'initdb'), setUp, { cwd: folder, ...nobody })
  const { key, cert } = certify(folder)
  const settings = ['fsync=off', 'ssl=on', `ssl_key_file=${key}`, `ssl_cert_file=${cert}`].flatMap(each => ['-c', each])
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', port, '-k', folder, ...settings]
  const stop = await launch(folder, join(bin, 'postgres'), args, /ready to accept/, { signal: 'SIGQUIT', ...nobody })
  const url = `postgres://app:${PASSWORD}@127.0.0.1:${port}/app`
  run(join(bin, 'psql'), [url.replace(/app$/, 'postgres'), '-c', 'CREATE DATABASE app'])
  return {
    url,
    port,
    stop,
    run: sql => run(join(bin, 'psql'), [url, '-Atq', '-v', 'ON_ERROR_STOP=1', '-c', sql]).trim(),
    dump: () => run(join(bin, 'pg_dump'), [url]).replace(/^\\(un)?restrict .*/gm, ''),
  }
}

export async function startMariadb() {
  const [folder, port] = [scratch(), await freePort()]
  const data = [
    '--no-defaults',
    `--datadir=${folder}/data`,
    '--innodb-log-file-size=4M',
    '--innodb-flush-method=nosync',
  ]
  run('mariadb-install-db', [...data, '--skip-test-db'], { cwd: folder, ...nobody })
  const { key, cert } = certify(folder)
  writeFileSync(
    join(folder, 'init.sql'),
    `CREATE DATABASE app;\nGRANT ALL ON *.* TO app@'%' IDENTIFIED BY '${PASSWORD}';\n`,
  )
  const network = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${folder}/socket`, '--skip-name-resolve']
  const args = [...data, ...network, `--init-file=${folder}/init.sql`, `--ssl-key=${key}`, `--ssl-cert=${cert}`]
  const stop = await launch(folder, '/usr/sbin/mariadbd', args, /ready for connections/, nobody)
  const login = ['--no-defaults', '-h127.0.0.1', `-P${port}`, '-uapp', `-p${PASSWORD}`]
  return {
    url: `mysql://app:${PASSWORD}@127.0.0.1:${port}/app`,
    port,
    stop,
    run: sql => run('mariadb', [...login, '-NBe', sql, 'app']).trim(),
    dump: () => run('mariadb-dump', [...login, '--skip-comments', 'app']),
  }
}

/** `run` takes one command, with its words apart by spaces. */
export async function startRedis() {
  const [folder, port] = [scratch(), await freePort()]
  const args = ['--bind', '127.0.0.1', '--port', port, '--requirepass', PASSWORD, '--save', '']
  const stop = await launch(folder, 'redis-server', args, /Ready to accept/)
  const cli = (...words) => run('redis-cli', ['-p', port, '-a', PASSWORD, '--no-auth-warning', ...words]).trim()
  return {
    url: `redis://:${PASSWORD}@127.0.0.1:${port}`,
    port,
    stop,
    run: command => cli(...command.split(' ')),
    dump: () =>
      cli('KEYS', '*')
        .split('\n')
        .toSorted()
        .map(key => `${key} ${cli('--no-raw', 'DUMP', key)}`)
        .join('\n'),
  }
}

/** `run` takes the text of an async function of the driver's `db`, and gives its result. */
export async function startMongodb() {
  const [folder, port] = [scratch(), await freePort()]
  const args = ['--dbpath', folder, '--bind_ip', '127.0.0.1', '--port', port, '--auth', '--nounixsocket']
  const stop = await launch(folder, join(condaPrograms('mongodb'), 'mongod'), args, /aiting for connections/)
  function evaluate(url, code) {
    const script = `const client = new (require('mongodb').MongoClient)(${JSON.stringify(url)})
      ;(${code})(client.db()).then(result => console.log(JSON.stringify(result ?? null))).finally(() => client.close())`
    return JSON.parse(run(process.execPath, ['-e', script], { cwd: new URL('../drivers', import.meta.url) }))
  }
  const addUser = `db => db.command({ createUser: 'app', pwd: '${PASSWORD}', roles: ['root'] })`
  evaluate(`mongodb://127.0.0.1:${port}/admin`, addUser)
  const url = `mongodb://app:${PASSWORD}@127.0.0.1:${port}/app?authSource=admin`
  const everything = `async db => Promise.all((await db.collections()).sort((a, b) => a.collectionName.localeCompare(b.collectionName))
    .map(async each => [each.collectionName, await each.indexes(), await each.find().toArray()]))`
  return { url, port, stop, run: code => evaluate(url, code), dump: () => JSON.stringify(evaluate(url, everything)) }
}
