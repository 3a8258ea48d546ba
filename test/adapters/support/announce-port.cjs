// Preloaded into an app that is told to listen on port 0, to learn which port it got.
const { Server } = require('node:net')

const { listen } = Server.prototype
Server.prototype.listen = function (...args) {
  this.once('listening', () => console.log(`http://127.0.0.1:${this.address().port}`))
  return listen.apply(this, args)
}
