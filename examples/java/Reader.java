// Usage: Reader ADDRESS KEY < MESSAGE
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import rhibe.Keyring;
import rhibe.PrivateKey;

public class Reader {
    public static void main(String[] arguments) throws IOException {
        PrivateKey key = PrivateKey.fromBytes(Files.readAllBytes(Paths.get(arguments[1])));
        try (Keyring keyring = new Keyring(arguments[0], key)) {
            keyring.decryptStreamBlocking(System.in, System.out);
        }
    }
}
