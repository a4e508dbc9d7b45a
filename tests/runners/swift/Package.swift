// swift-tools-version: 6.0
import PackageDescription

let package = Package(
    name: "Runner",
    platforms: [.macOS(.v11)],
    dependencies: [.package(path: "../../../target/swift/Rhibe")],
    targets: [.executableTarget(name: "Runner", dependencies: ["Rhibe"], path: "Sources")]
)
