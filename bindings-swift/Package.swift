// swift-tools-version: 6.0
//
// ./build and ./build-xcframework copy this package, and add the bridge and the native library.

import Foundation
import PackageDescription

let root = Context.packageDirectory
let hasFramework = FileManager.default.fileExists(atPath: "\(root)/RhibeFFI.xcframework")

let native: Target =
    hasFramework
    ? .binaryTarget(name: "RhibeFFI", path: "RhibeFFI.xcframework")
    : .systemLibrary(name: "RhibeFFI", path: "RhibeFFI")
let search = ["-L\(root)/RhibeFFI", "-Xlinker", "-rpath", "-Xlinker", "\(root)/RhibeFFI"]
// Only Apple's platforms read it, and elsewhere a resource would add a bundle to every program.
let privacy = "PrivacyInfo.xcprivacy"

let package = Package(
    name: "Rhibe",
    platforms: [.iOS(.v14), .macOS(.v11)],
    products: [.library(name: "Rhibe", targets: ["Rhibe"])],
    targets: [
        native,
        .target(
            name: "Rhibe",
            dependencies: ["RhibeFFI"],
            exclude: hasFramework ? [] : [privacy],
            resources: hasFramework ? [.copy(privacy)] : nil,
            linkerSettings: hasFramework ? [] : [.unsafeFlags(search)]
        ),
        .testTarget(name: "RhibeTests", dependencies: ["Rhibe"]),
    ]
)
