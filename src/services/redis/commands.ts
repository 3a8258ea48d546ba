// What each command does, and what an empty server says to it.
import { Status, type Reply } from './resp.ts'

export const OK = new Status('OK')

type Table = [names: string, reply: Reply][]

const byName = (table: Table): Map<string, Reply> =>
  new Map(table.flatMap(([names, reply]) => names.split(/\s+/).map(name => [name, reply])))

export const READS: ReadonlyMap<string, Reply> = byName([
  ['GET HGET LINDEX LPOS ZSCORE ZRANK ZREVRANK SRANDMEMBER RANDOMKEY DUMP GEODIST JSON.GET', null],
  [
    `MGET HMGET KEYS HKEYS HVALS LRANGE SMEMBERS SINTER SUNION SDIFF SMISMEMBER ZRANGE ZREVRANGE ZRANGEBYSCORE
     ZREVRANGEBYSCORE ZRANGEBYLEX ZMSCORE XRANGE XREVRANGE GEOPOS GEOSEARCH JSON.MGET`,
    [],
  ],
  ['EXISTS HEXISTS HLEN HSTRLEN LLEN SCARD SISMEMBER ZCARD ZCOUNT XLEN STRLEN GETBIT BITCOUNT DBSIZE', 0],
  ['TTL PTTL EXPIRETIME', -2],
  ['SCAN HSCAN SSCAN ZSCAN', ['0', []]],
  ['HGETALL', new Map()],
  ['GETRANGE', ''],
  ['TYPE', new Status('none')],
])

export const WRITES: ReadonlyMap<string, Reply> = byName([
  ['GETSET GETDEL GETEX LPOP RPOP SPOP RPOPLPUSH LMOVE LMPOP ZMPOP XREAD XREADGROUP FCALL', null],
  ['ZPOPMIN ZPOPMAX XCLAIM XPENDING', []],
  [
    `INCR INCRBY HINCRBY SETNX HSETNX MSETNX HSET SADD ZADD LPUSH RPUSH APPEND EXPIRE PEXPIRE EXPIREAT PEXPIREAT
     PFADD GEOADD`,
    1,
  ],
  [
    `DEL UNLINK HDEL SREM ZREM LREM XDEL XACK XTRIM ZREMRANGEBYSCORE ZREMRANGEBYRANK PERSIST PUBLISH SPUBLISH SETBIT
     DECR DECRBY PFCOUNT`,
    0,
  ],
  ['INCRBYFLOAT HINCRBYFLOAT ZINCRBY', '1'],
  ['XADD', '1-0'],
])

/** About the connection or the server, and no data. */
export const HOUSEKEEPING =
  /^(?:HELLO|AUTH|SELECT|PING|ECHO|INFO|TIME|ROLE|COMMAND|READONLY|ASKING|QUIT|CLIENT (?:SETNAME|SETINFO|GETNAME|ID|INFO)|CONFIG GET|CLUSTER (?:SLOTS|INFO|NODES|SHARDS)|SENTINEL (?:GET-MASTER-ADDR-BY-NAME|SENTINELS|MASTER|REPLICAS|SLAVES))\b/i
export const SUBSCRIPTION = /^[PS]?(?:UN)?SUBSCRIBE$/

/** Whether it waits for something to arrive. */
export const blocks = (name: string, args: string[]): boolean =>
  /^B(?:[LR]POP|RPOPLPUSH|LMOVE|[LZ]MPOP|ZPOPM(?:IN|AX))$/.test(name) ||
  (name.startsWith('XREAD') && args.some(word => word.toUpperCase() === 'BLOCK'))
