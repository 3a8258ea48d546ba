import type { LogHandler } from '../state.ts'

export interface MailOptions {
  host: string
  port: number
  from: string
  to: string[]
  subject: string
  auth: { user: string; pass: string } | undefined
  /** Refuses to send unless the server switches to TLS. */
  startTls: boolean
  timeoutMs: number
}

const TLS_PORT = 465
/** A storm of errors must not fill the memory while the mail server is slow. */
const MOST_WAITING = 100

/** Sends each record as one mail, in order, without holding the app up. */
export function smtpHandler({ host, port, from, to, subject, auth, startTls, timeoutMs }: MailOptions): LogHandler {
  let last: Promise<unknown> = Promise.resolve()
  let waiting = 0
  async function send(text: string): Promise<void> {
    const { createTransport } = await import('nodemailer')
    const tls = { secure: port === TLS_PORT, requireTLS: startTls, ignoreTLS: !startTls }
    const timeouts = { connectionTimeout: timeoutMs, greetingTimeout: timeoutMs, socketTimeout: timeoutMs }
    await createTransport({ host, port, auth, ...tls, ...timeouts }).sendMail({ from, to, subject, text })
  }
  return {
    emit(_record, text) {
      if (waiting >= MOST_WAITING) throw new Error(`${MOST_WAITING} mails are waiting, so further records are dropped`)
      waiting++
      const sent = last.then(() => send(text)).finally(() => waiting--)
      last = sent.catch(() => {})
      return sent
    },
  }
}
