// The command that describes an object.
#include <inttypes.h>
#include <string.h>

#include "runner.h"

static rhibe_status inspect(const char *const *field) {
    OWNED(buffer, file);
    OWNED(info, info);
    file = read_file(field[0]);
    TRY(rhibe_inspect(BYTES(file), &info, &error));
    const char *name;
    for (size_t fact = 0; (name = rhibe_strings_get(rhibe_info_names(info), fact)); fact++) {
        const rhibe_strings *list = rhibe_info_list(info, name);
        say("\t%s=", name);
        if (rhibe_info_text(info, name)) say("%s", rhibe_info_text(info, name));
        if (rhibe_info_number(info, name)) say("%" PRIu64, *rhibe_info_number(info, name));
        for (size_t item = 0; item < rhibe_strings_len(list); item++) {
            say("%s%s", item > 0 ? "," : "", rhibe_strings_get(list, item));
        }
    }
    return RHIBE_OK;
}

const command object_commands[] = {
    {"inspect", 1, inspect},
    {0},
};
