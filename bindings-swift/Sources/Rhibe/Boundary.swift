import Foundation

/// Runs a call to the bridge, and throws its failure as a ``RhibeError``.
func bridged<T>(_ call: () throws -> T) throws -> T {
    do {
        return try call()
    } catch let error as RhibeError {
        throw error
    } catch let error as NativeError {
        throw RhibeError(error)
    } catch {
        throw RhibeError(.internal, "\(error); this is a bug in rhibe, please report it")
    }
}

/// The bridge borrows bytes in place, but would trap on a length that is past 32 bits.
func lend(_ data: Data) throws -> Data {
    guard data.count <= Int32.max else {
        throw RhibeError(.invalidInput, "one call takes less than 2 GiB; use a stream, in pieces")
    }
    return data
}

func filePath(_ url: URL) throws -> String {
    guard url.isFileURL else {
        throw RhibeError(.invalidInput, "this needs a file URL; use URL(fileURLWithPath:)")
    }
    return url.path
}

extension NativeBytes {
    /// Adopts the buffer with no copy. Releasing it frees it, wiped if it is secret.
    var data: Data {
        let count = Int(length())
        guard count > 0, let start = UnsafeMutableRawPointer(bitPattern: UInt(address())) else {
            return Data()
        }
        let release = Data.Deallocator.custom { _, _ in withExtendedLifetime(self) {} }
        return Data(bytesNoCopy: start, count: count, deallocator: release)
    }

    var text: String { String(decoding: data, as: UTF8.self) }
}
