// Usage: reader ADDRESS KEY < MESSAGE
import Foundation
import Rhibe

let (address, file) = (CommandLine.arguments[1], URL(fileURLWithPath: CommandLine.arguments[2]))
let keyring = try Keyring(address, key: PrivateKey.fromBytes(Data(contentsOf: file)))
try await keyring.decryptStream(from: .standardInput, into: .standardOutput)
