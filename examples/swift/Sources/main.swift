import Foundation
import Rhibe

let root = try Authority.setup("history-free", capacity: 64)
let params = root.params
let evaluator = root.evaluatorKey()  // nil for "tree", which needs none

let eng = try Authority.create(params: params, key: root.issue("eng"))
let alice = try eng.issue("alice")

let ciphertext = try params.encrypt(Data("hello".utf8), to: "eng/alice", period: 7)

let update = try eng.update(period: 7, parent: root.update(period: 7), evaluator: evaluator)
let key = try params.derive(alice, update: update, evaluator: evaluator)
print(String(decoding: try params.decrypt(ciphertext, key: key), as: UTF8.self))

// Revocation.
let stillReadable = try eng.revoke("alice", period: 8)
let next = try eng.update(period: 8, parent: root.update(period: 8), evaluator: evaluator)
do {
    _ = try params.derive(alice, update: next, evaluator: evaluator)
} catch let error as RhibeError where error.kind == .revoked {
    print("revoked at level \(error.level ?? 0); published periods left open: \(stillReadable)")
}

// Streams.
let encryptor = try params.encryptor(to: ["eng/alice", "eng/bob"], period: 7)
var sealed = Data()
for piece in ["in ", "pieces"] {
    sealed += try encryptor.update(Data(piece.utf8))
}
sealed += try encryptor.finish()

let decryptor = try params.decryptor(key: key)
let opened = try decryptor.update(sealed) + decryptor.finish()
print(String(decoding: opened, as: UTF8.self))

// An app posts the request to its evaluator service. Here the key is at hand.
let service = evaluator!
func post(_ request: Data) async throws -> Data { try service.evaluate(request) }

let viaClosure = try params.derive(alice, update: update) { request in
    try service.evaluate(request)
}

let derivation = try params.beginDerive(alice, update: update)
var reply: Data?
if let request = derivation.request { reply = try await post(request) }
let viaAwait = try derivation.finish(reply)

print(viaClosure.identity, viaAwait.identity)

// A board, here in a folder.
let folder = FileManager.default.temporaryDirectory.appendingPathComponent("\(UUID())")
let address = "\(folder.path)#\(params.fingerprint)"
let carol = try root.issue("carol")
try await root.publish(to: folder)

let letter = try await Board(address).encrypt(Data("by name".utf8), to: "carol")

let board = try Board(
    address, transport: URLSessionTransport(timeout: 10),
    cache: FolderCache(folder.appendingPathComponent("cache")))
let keyring = try Keyring(board, keys: [carol], evaluator: evaluator)
print(String(decoding: try await keyring.decrypt(letter), as: UTF8.self))
try FileManager.default.removeItem(at: folder)
