// Usage: First FOLDER
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.time.Duration;
import java.time.Instant;
import rhibe.Authority;
import rhibe.Board;
import rhibe.Keyring;
import rhibe.PrivateKey;
import rhibe.PublicParams;
import rhibe.PublishOptions;
import rhibe.RevokedException;
import rhibe.SetupOptions;

public class First {
    public static void main(String[] arguments) {
        File folder = new File(arguments[0]);

        Authority root = Authority.setup("tree", new SetupOptions().periodSeconds(3600));
        PublicParams params = root.getParams(); // public
        PrivateKey alice = root.issue("alice"); // her private key
        long now = params.currentPeriod();
        root.publishBlocking(folder, new PublishOptions().since(now));

        String address = folder + "#" + params.getFingerprint();
        byte[] sealed = new Board(address).encryptBlocking("alice", "hello".getBytes(UTF_8));
        try (Keyring keyring = new Keyring(address, alice)) {
            System.out.println(new String(keyring.decryptBlocking(sealed), UTF_8));
        }

        Instant tomorrow = Instant.now().plus(Duration.ofDays(1));
        root.revoke("alice", tomorrow); // no later update gives her a key

        try {
            params.derive(alice, root.update(params.periodAt(tomorrow)));
        } catch (RevokedException revoked) {
            System.out.println("revoked at level " + revoked.getLevel());
        }
    }
}
