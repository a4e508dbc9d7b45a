// swift-tools-version: 6.0
import PackageDescription

let package = Package(
    name: "Hello",
    platforms: [.macOS(.v11)],
    dependencies: [.package(path: "../../target/swift/Rhibe")],
    targets: [.executableTarget(name: "Hello", dependencies: ["Rhibe"], path: "Sources")]
)
