// The commands that seek, that make and open batches, and that encrypt again.
#include <stdlib.h>

#include "runner.h"

// Declares a keyring, or for a saved key, parameters and that key.
#define OWNER(address, path)                                       \
    OWNED(keyring, keyring);                                       \
    OWNED(public_params, params);                                  \
    LOAD_IF_GIVEN(decryption_key, key, is_saved(path) ? path : "-"); \
    TRY(key ? sender_params(address, &params) : keyring_of(address, path, &keyring))

#define OWNERS(call, ...) \
    (keyring ? rhibe_keyring_##call(keyring, __VA_ARGS__) : rhibe_public_params_##call(params, key, __VA_ARGS__))

static bool is_saved(const char *path) { return strstr(path, ".saved") != NULL; }

static rhibe_status keyring_of(const char *address, const char *path, rhibe_keyring **out) {
    return open_keyring(address, (const char *[]){path, NULL}, out);
}

static rhibe_status sender_params(const char *address, rhibe_public_params **out) {
    OWNED(board, board);
    TRY(rhibe_board_new(address, fetch, NULL, &board, &error));
    return rhibe_board_sender_params(board, out, &error);
}

// It lasts until the command has answered.
static void *room(size_t size) {
    void *memory = calloc(size + 1, 1);
    if (memory == NULL) die("no memory");
    hold(memory, free);
    return memory;
}

typedef struct {
    rhibe_slice *items;
    size_t count;
} list;

// A file's lines, or no items at all for the path "-".
static list lines(const char *path, bool is_hex) {
    if (!optional(path)) return (list){NULL, 0};
    OWNED(buffer, file);
    file = read_file(path);
    list all = {room(rhibe_buffer_len(file) * sizeof(rhibe_slice)), 0};
    char *line = strcpy(room(rhibe_buffer_len(file)), rhibe_buffer_text(file));
    for (char *end; (end = strchr(line, '\n')) != NULL; line = end + 1, all.count++) {
        *end = 0;
        if (!optional(line)) continue;
        uint8_t *bytes = (uint8_t *)line;
        size_t length = (size_t)(end - line) / (is_hex ? 2 : 1);
        for (size_t at = 0; is_hex && at < length; at++) {
            bytes[at] = (uint8_t)strtoul((char[]){line[2 * at], line[2 * at + 1], 0}, NULL, 16);
        }
        all.items[all.count] = (rhibe_slice){bytes, length};
    }
    return all;
}

static void put_line(FILE *file, rhibe_slice item, bool as_hex) {
    for (size_t at = 0; at < item.len; at++) fprintf(file, as_hex ? "%02x" : "%c", item.data[at]);
    fputs(item.data ? "\n" : "-\n", file);
}

static void save(const char *path, const rhibe_cells *cells, bool as_hex) {
    FILE *file = fopen(path, "wb");
    if (file == NULL) die(path);
    for (size_t at = 0; at < rhibe_cells_len(cells); at++) {
        put_line(file, rhibe_cells_get(cells, at), as_hex);
    }
    fclose(file);
}

static int read_at(void *file, uint64_t offset, uint8_t *data, size_t size, size_t *length) {
    *length = size;
    memcpy(data, rhibe_buffer_data(file) + offset, size);
    return 0;
}

static rhibe_status read_all(const rhibe_reader *reader, const char *const *reads, FILE *sink) {
    for (; *reads != NULL; reads += 2) {
        size_t wanted = (size_t)number(reads[1]), length;
        uint8_t *piece = room(wanted);
        TRY(rhibe_reader_read_at(reader, number(reads[0]), piece, wanted, &length, &error));
        fwrite(piece, 1, length, sink);
    }
    return RHIBE_OK;
}

static rhibe_status seek(const char *const *field) {
    OWNER(field[0], field[1]);
    SINCE(since, field[4]);
    OWNED(buffer, file);
    OWNED(reader, reader);
    OWNED(message, origin);
    file = read_file(field[5]);
    TRY(OWNERS(reader, TEXT(field[2]), optional(field[3]), since, read_at, file,
               rhibe_buffer_len(file), &reader, &error));
    ends both;
    open_ends(&both, field[5]);
    TRY(close_ends(&both, read_all(reader, field + 7, both.sink), field[6]));
    uint64_t length;
    rhibe_reader_length(reader, &length, NULL) == RHIBE_OK ? say_number(length) : say_text("-");
    TRY(rhibe_reader_origin(reader, &origin, &error));
    if (origin == NULL) return RHIBE_OK;
    say_text(rhibe_message_sender(origin) ? rhibe_message_sender(origin) : "-");
    say_text(rhibe_message_recipient(origin));
    say_number(rhibe_message_period(origin));
    return RHIBE_OK;
}

static rhibe_status batch(const char *const *field) {
    list cells = lines(field[2], false), aad = lines(field[4], false);
    const char *const *to = field + 5;
    OWNED(batch, made);
    if (optional(field[1])) {
        OWNED(public_params, params);
        TRY(sender_params(field[0], &params));
        TRY(rhibe_public_params_encrypt_batch(params, to, count(to), number(field[1]), cells.items,
                                              cells.count, aad.items, aad.count, &made, &error));
    } else {
        OWNED(board, board);
        TRY(rhibe_board_new(field[0], fetch, NULL, &board, &error));
        TRY(rhibe_board_encrypt_batch(board, to, count(to), cells.items, cells.count, aad.items,
                                      aad.count, &made, &error));
    }
    write_file(field[3], BYTES(rhibe_batch_header(made)));
    save(strcat(strcpy(room(strlen(field[3]) + 8), field[3]), ".records"), rhibe_batch_records(made), true);
    say_number(rhibe_cells_len(rhibe_batch_records(made)));
    return RHIBE_OK;
}

static rhibe_status open_each(const rhibe_opened_batch *opened, list records, list aad, FILE *sink) {
    for (size_t at = 0; at < records.count; at++) {
        rhibe_slice record = records.items[at], id = aad.items ? aad.items[at] : (rhibe_slice){0};
        OWNED(buffer, cell);
        if (record.data) {
            TRY(rhibe_opened_batch_decrypt(opened, record.data, record.len, id.data, id.len, &cell, &error));
        }
        put_line(sink, (rhibe_slice){BYTES(cell)}, false);
    }
    return RHIBE_OK;
}

static rhibe_status open_batch(const char *const *field) {
    OWNER(field[0], field[1]);
    OWNED(buffer, header);
    OWNED(opened_batch, opened);
    OWNED(cells, cells);
    header = read_file(field[2]);
    TRY(OWNERS(open_batch, BYTES(header), &opened, &error));
    list records = lines(field[3], true), aad = lines(field[4], false);
    if (number(field[5]) == 1) {
        ends both;
        open_ends(&both, field[3]);
        return close_ends(&both, open_each(opened, records, aad, both.sink), field[6]);
    }
    TRY(rhibe_opened_batch_decrypt_many(opened, records.items, records.count, aad.items, aad.count,
                                        &cells, &error));
    save(field[6], cells, false);
    return RHIBE_OK;
}

static rhibe_status reencrypt(const char *const *field) {
    OWNED(keyring, keyring);
    OWNED(keyring, new_keyring);
    OWNED(board, new_board);
    OWNED(reencrypt_options, options);
    TRY(keyring_of(field[0], field[1], &keyring));
    TRY(rhibe_reencrypt_options_new(&options, &error));
    if (optional(field[3])) rhibe_reencrypt_options_set_after(options, number(field[3]));
    if (optional(field[4])) TRY(rhibe_reencrypt_options_set_to(options, field + 4, 1, &error));
    if (optional(field[6])) {
        TRY(keyring_of(field[5], field[6], &new_keyring));
        TRY(rhibe_reencrypt_options_set_to_keyring(options, new_keyring, &error));
    } else if (optional(field[5])) {
        TRY(rhibe_board_new(field[5], fetch, NULL, &new_board, &error));
        TRY(rhibe_reencrypt_options_set_to_board(options, new_board, &error));
    }
    if (optional(field[7])) rhibe_reencrypt_options_set_armor(options, number(field[7]));
    rhibe_reencrypt_options_set_drop_signature(options, number(field[8]));
    rhibe_reencrypt_options_set_allow_unreadable(options, number(field[9]));
    ends both;
    bool changed = false;
    open_ends(&both, field[10]);
    rhibe_status moved = rhibe_keyring_reencrypt(keyring, options, TEXT(field[2]), read_end,
                                                 both.source, write_end, both.sink, &changed, &error);
    TRY(close_ends(&both, moved, field[11]));
    say_number(changed);
    return RHIBE_OK;
}

const command data_commands[] = {
    {"seek", 7, seek}, {"batch", 5, batch}, {"open-batch", 7, open_batch}, {"reencrypt", 12, reencrypt}, {0},
};
