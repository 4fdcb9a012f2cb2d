import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.basex.core.BaseXException;
import org.basex.core.Command;
import org.basex.core.Context;
import org.basex.core.cmd.Close;
import org.basex.core.cmd.CreateDB;
import org.basex.core.cmd.CreateIndex;
import org.basex.core.cmd.Open;
import org.basex.core.cmd.Set;
import org.basex.core.cmd.XQuery;

/**
 * The other end of basex.ts. A request is a line of percent-encoded words. The reply is a line too: "done" and the
 * milliseconds, "stopped", or "failed" and a message. What a request serialises is left in the file of the first argument.
 */
public final class BasexPeer {
  private static final Timer TIMER = new Timer(true);

  public static void main(String[] arguments) throws Exception {
    Context context = new Context(false);
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = requests.readLine()) != null; ) {
      String[] words = line.split(" ", -1);
      for (int at = 0; at < words.length; at++) words[at] = URLDecoder.decode(words[at], UTF_8);
      Path resultFile = Path.of(arguments[0]);
      boolean isLoad = words[0].equals("clients");
      System.out.println(isLoad ? runClients(words, context, resultFile) : answer(words, context, resultFile));
    }
    context.close();
  }

  private static String runClients(String[] words, Context context, Path resultFile) throws Exception {
    int clients = Integer.parseInt(words[2]);
    String[] ids = Arrays.copyOfRange(words, 4, words.length);
    long startedAt = System.nanoTime();
    long deadline = startedAt + 1_000_000 * Long.parseLong(words[3]);
    List<Callable<Integer>> loops = new ArrayList<>();
    for (int each = 0; each < clients; each++) {
      int client = each;
      Context session = new Context(context);
      session.user(context.user());
      new Open(context.data().meta.name).execute(session);
      loops.add(() -> {
        int turn = 0;
        do {
          String id = ids[(client + turn * clients) % ids.length];
          new XQuery(words[1]).bind("id", id).bind("turn", String.valueOf(turn++)).execute(session);
        } while (System.nanoTime() < deadline);
        new Close().execute(session);
        return turn;
      });
    }
    ExecutorService threads = Executors.newFixedThreadPool(clients);
    List<Future<Integer>> ended = threads.invokeAll(loops);
    double elapsedMs = (System.nanoTime() - startedAt) / 1e6;
    threads.shutdown();
    List<Integer> turns = new ArrayList<>();
    for (Future<Integer> loop : ended) turns.add(loop.get());
    Files.writeString(resultFile, turns.toString());
    return "done " + elapsedMs;
  }

  private static String answer(String[] words, Context context, Path resultFile) throws Exception {
    Command command = switch (words[0]) {
      case "set" -> new Set(words[1], words[2]);
      case "create" -> new CreateDB(words[1], words[2]);
      case "index" -> new CreateIndex(words[1]);
      default -> new XQuery(words[1]);
    };
    TimerTask stop = new TimerTask() {
      @Override
      public void run() {
        command.stop();
      }
    };
    if (command instanceof XQuery) TIMER.schedule(stop, Long.parseLong(words[2]));
    ByteArrayOutputStream result = new ByteArrayOutputStream();
    long startedAt = System.nanoTime();
    try {
      command.execute(context, result);
    } catch (BaseXException error) {
      return command.stopped() ? "stopped" : "failed " + error.getMessage().replaceAll("\\s+", " ");
    } finally {
      stop.cancel();
    }
    double elapsedMs = (System.nanoTime() - startedAt) / 1e6;
    Files.write(resultFile, result.toByteArray());
    return "done " + elapsedMs;
  }
}
