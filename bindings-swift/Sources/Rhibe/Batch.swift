import Foundation

/// A header and its records. Store both: no record opens without the header.
public struct Batch: Sendable, CustomStringConvertible {
    /// It carries the batch's key to the recipients.
    public let header: Data
    /// One for each cell, and 20 bytes longer.
    public let records: [Data?]

    public var description: String { "Batch(\(records.count) records)" }
}

/// The key of one batch, which opens its records in any order.
public final class OpenedBatch: Sendable {
    private let native: NativeOpenedBatch

    init(_ native: NativeOpenedBatch) { self.native = native }

    /// The cell in one record.
    public func decrypt(_ record: Data, aad: Data = Data()) throws -> Data {
        try bridged { try native.decrypt(lend(record), lend(aad)) }.data
    }

    /// The cell in each record. If one fails, the error names its position, from 0.
    public func decryptMany(_ records: [Data?], aad: [Data]? = nil) throws -> [Data?] {
        try unpacked(bridged { try native.decryptMany(packed(records), packed(aad), aad != nil) })
    }
}

extension PublicParams {
    /// Encrypts many cells for the cost of one message. Nil stays nil.
    ///
    /// Only `aad`, which has one item for each cell, ties a record to its row. Lengths show. Any reader
    /// can forge records, so a batch cannot be signed.
    public func encryptBatch(
        _ cells: [Data?], to identities: [String], period: UInt64, aad: [Data]? = nil
    ) throws -> Batch {
        var plain = try packed(cells)
        defer { plain.resetBytes(in: 0..<plain.count) }
        let parts = try unpacked(
            bridged { try native.encryptBatch(identities, period, plain, packed(aad), aad != nil) })
        return Batch(header: parts[0] ?? Data(), records: Array(parts.dropFirst()))
    }

    /// Opens a batch's header, with the key of a recipient or of its ancestor.
    public func openBatch(_ header: Data, key: DecryptionKey) throws -> OpenedBatch {
        OpenedBatch(try bridged { try native.openBatch(key.native, lend(header)) })
    }
}

extension Board {
    /// ``PublicParams/encryptBatch(_:to:period:aad:)``, for the current period.
    public func encryptBatch(
        _ cells: [Data?], to identities: [String], aad: [Data]? = nil
    ) async throws -> Batch {
        let params = try await senderParams()
        return try await inBackground { _ in
            try params.encryptBatch(cells, to: identities, period: params.currentPeriod(), aad: aad)
        }
    }
}

extension Keyring {
    /// Opens a batch's header, of any period.
    public func openBatch(_ header: Data) async throws -> OpenedBatch {
        let key = try await driver.run(bridged { try native.beginBatchKey(lend(header)) }, \.key)
        let params = try await board.senderParams()
        return try await inBackground { _ in try params.openBatch(header, key: key) }
    }
}

/// A list crosses the bridge as each item's length in four bytes, and then its bytes.
private func packed(_ items: [Data?]?) throws -> Data {
    let size = (items ?? []).reduce(0) { $0 + 4 + ($1?.count ?? 0) }
    guard size <= Int32.max else {
        throw RhibeError(.invalidInput, "one call takes less than 2 GiB; use fewer cells")
    }
    var data = Data(capacity: size)
    for item in items ?? [] {
        let length = item.map { UInt32($0.count) } ?? .max
        withUnsafeBytes(of: length.bigEndian) { data.append(contentsOf: $0) }
        data.append(item ?? Data())
    }
    return data
}

private func unpacked(_ bytes: NativeBytes) -> [Data?] {
    bytes.data.withUnsafeBytes { all in
        var (items, start): ([Data?], Int) = ([], 0)
        while start < all.count {
            let length = UInt32(
                bigEndian: all.loadUnaligned(fromByteOffset: start, as: UInt32.self))
            let end = start + 4 + (length == .max ? 0 : Int(length))
            items.append(length == .max ? nil : Data(all[start + 4..<end]))
            start = end
        }
        return items
    }
}
