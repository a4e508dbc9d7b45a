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
    var new = item(account)
    new[kSecAttrAccessible] = kSecAttrAccessibleWhenUnlockedThisDeviceOnly
    new[kSecValueData] = key.toBytes()
    try check(SecItemAdd(new as CFDictionary, nil))
}

func load(account: String) throws -> PrivateKey {
    var (query, found): (_, CFTypeRef?) = (item(account), nil)
    query[kSecReturnData] = true
    try check(SecItemCopyMatching(query as CFDictionary, &found))
    return try PrivateKey.fromBytes(found as? Data ?? Data())
}
