import Foundation
import Rhibe

let root = try Authority.setup("tree")
let params = root.params  // public
let eng = try Authority.create(params: params, key: root.issue("eng"))
let alice = try eng.issue("alice")  // her private key

let today = try params.currentPeriod()
let ciphertext = try params.encrypt(Data("hello".utf8), to: "eng/alice", period: today)

// Public, once a period.
let update = try eng.update(period: today, parent: root.update(period: today))
let plaintext = try params.decrypt(ciphertext, key: params.derive(alice, update: update))
print(String(decoding: plaintext, as: UTF8.self))

_ = try eng.revoke("alice", period: today + 1)  // no later update gives her a key
