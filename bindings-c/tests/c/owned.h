// OWNED(type, name) declares a handle that is freed at the end of its block. It needs GCC or Clang.
#ifndef OWNED_H
#define OWNED_H

#include <rhibe.h>

#define OWNED(type, name) rhibe_##type *name __attribute__((cleanup(drop_##type))) = NULL
// A buffer as the two arguments that take bytes.
#define BYTES(buffer) rhibe_buffer_data(buffer), rhibe_buffer_len(buffer)

#define DROP(type)                                                                          \
    static inline void drop_##type(rhibe_##type **handle) { rhibe_##type##_free(*handle); }
DROP(authority)
DROP(batch)
DROP(board)
DROP(buffer)
DROP(cells)
DROP(children)
DROP(decryption_key)
DROP(decryptor)
DROP(derivation)
DROP(encryptor)
DROP(error)
DROP(evaluator)
DROP(evaluator_key)
DROP(info)
DROP(keyring)
DROP(message)
DROP(opened_batch)
DROP(periods)
DROP(private_key)
DROP(public_params)
DROP(publish_options)
DROP(quorum)
DROP(reader)
DROP(reencrypt_options)
DROP(remote_evaluator)
DROP(report)
DROP(setup)
DROP(strings)
DROP(update_key)
DROP(updates)
#undef DROP

#endif
