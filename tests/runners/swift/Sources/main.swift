// The Swift runner of the cross-language suite. ../../README.md gives the protocol.

import Foundation
import Rhibe

func serve() async throws {
    var runner = Runner()
    while let line = readLine() {
        let fields = line.utf8.split(separator: 9, omittingEmptySubsequences: false)
            .map { String(decoding: $0, as: UTF8.self) }
        var answer: [Any?]
        do {
            answer = try await ["ok"] + runner.run(fields[0], Array(fields.dropFirst()))
        } catch let error as RhibeError {
            answer = ["error", error.kind, error.message]
            answer += [error.level as Any?, error.subject, error.expected, error.found]
        }
        let text = answer.compactMap { $0.map(show) }.joined(separator: "\t")
        try FileHandle.standardOutput.write(contentsOf: Data("\(text)\n".utf8))
    }
}

try await serve()
