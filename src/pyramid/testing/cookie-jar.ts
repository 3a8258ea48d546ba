// oxlint-disable-next-line no-restricted-imports -- p request keeps its cookies in the same jar
export { CookieJar } from '../../http/client/cookie-jar.ts'
