// What a command's fields name.

import Foundation
import Rhibe

/// A generated command's fields, and its results.
final class Fields {
    struct Missing: Error {}

    private var unread: ArraySlice<String>
    private var results: [Any?] = []

    init(_ fields: [String]) { unread = fields[...] }

    func text() throws -> String {
        guard let field = unread.popFirst() else { throw Missing() }
        return field
    }

    private func skip(_ field: String) -> Bool { unread.first == field && unread.popFirst() != nil }

    func optional<T>(_ item: () throws -> T) throws -> T? {
        unread.isEmpty || skip("-") ? nil : try item()
    }

    func list<T>(_ item: () throws -> T) throws -> [T] {
        guard skip("[") else { throw Missing() }
        var items: [T] = []
        while !skip("]") { items.append(try item()) }
        return items
    }

    func say(_ value: Any) { results.append(value) }

    func finish() -> [Any?] {
        precondition(unread.isEmpty)
        return results
    }
}

func read(_ path: String) throws -> Data {
    try Data(contentsOf: URL(fileURLWithPath: path))
}

@discardableResult
func write(_ path: String, _ data: Data) throws -> [Any?] {
    try data.write(to: URL(fileURLWithPath: path))
    return []
}

func url(_ path: String) -> URL { URL(fileURLWithPath: path) }
func given(_ field: String) -> String? { field == "-" ? nil : field }
func number(_ field: String) -> UInt64 { UInt64(field)! }
func params(_ path: String) throws -> PublicParams { try .fromBytes(read(path)) }
func evaluatorKey(_ path: String) throws -> EvaluatorKey { try .fromBytes(read(path)) }

func database(_ path: String) -> URL? {
    path.hasSuffix(".db") ? URL(fileURLWithPath: path) : nil
}

@discardableResult
func keep(_ authority: Authority, _ path: String) throws -> [Any?] {
    authority.path == nil ? try write(path, authority.toBytes()) : []
}

func opened(_ path: String) throws -> Authority {
    try database(path).map(Authority.open) ?? .fromBytes(read(path))
}

func withAuthority<T>(_ path: String, _ work: (Authority) throws -> T) throws -> T {
    let authority = try opened(path)
    let value = try work(authority)
    try keep(authority, path)
    return value
}

private struct OwnEvaluator: Evaluator, AsyncEvaluator {
    struct Down: Error {}

    let mode: Substring
    let path: String

    func evaluate(_ request: Data) throws -> Data {
        switch mode {
        case "own":
            try write("\(path).request", request)
            return try evaluatorKey(path).evaluate(request)
        case "reply": return try read(path)
        default: throw Down()
        }
    }
}

func evaluator(_ field: String) throws -> (any Evaluator)? {
    guard let colon = field.firstIndex(of: ":") else { return nil }
    let (mode, path) = (field[..<colon], String(field[colon...].dropFirst()))
    return mode == "key" ? try evaluatorKey(path) : OwnEvaluator(mode: mode, path: path)
}

func awaited(_ field: String) throws -> (any AsyncEvaluator)? {
    guard field.hasPrefix("remote:") else { return try evaluator(field) as? any AsyncEvaluator }
    return try RemoteEvaluator(String(field.dropFirst("remote:".count)))
}

func pump(
    _ input: Data, _ piece: Int, _ update: (Data) async throws -> Data, _ finish: () throws -> Data
) async throws -> Data {
    var output = Data()
    for start in stride(from: 0, to: input.count, by: piece) {
        output += try await update(input[start..<min(start + piece, input.count)])
    }
    return try output + finish()
}
