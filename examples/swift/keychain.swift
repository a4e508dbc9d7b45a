// Where a private key belongs on Apple's systems. Only they have the Security framework.
import Foundation
import Rhibe
import Security

func item(_ account: String) -> [CFString: Any] {
    [
        kSecClass: kSecClassGenericPassword, kSecAttrService: "rhibe", kSecAttrAccount: account,
        kSecUseDataProtectionKeychain: true,
    ]
}

func check(_ status: OSStatus) throws {
    if status != errSecSuccess { throw NSError(domain: NSOSStatusErrorDomain, code: Int(status)) }
}

func save(_ key: PrivateKey, account: String) throws {
    let secret: [CFString: Any] = [
        kSecValueData: key.toBytes(),
        kSecAttrAccessible: kSecAttrAccessibleWhenUnlockedThisDeviceOnly,
    ]
    let added = SecItemAdd(item(account).merging(secret) { $1 } as CFDictionary, nil)
    if added != errSecDuplicateItem { return try check(added) }
    try check(SecItemUpdate(item(account) as CFDictionary, secret as CFDictionary))
}

func load(account: String) throws -> PrivateKey {
    var (query, found): (_, CFTypeRef?) = (item(account), nil)
    query[kSecReturnData] = true
    try check(SecItemCopyMatching(query as CFDictionary, &found))
    return try PrivateKey.fromBytes(found as? Data ?? Data())
}
