"""Writes the cases of nulls.c from the header: NULL in each pointer argument of each function.

A function or an argument that this file cannot supply fails to compile, so none is left out.
A handle that nulls.c lacks comes from the first function that gives one.
"""

import re
import sys
from pathlib import Path

# The arguments that may be NULL. Every other must be refused.
OPTIONAL = {
    "*": {"error", "context", "read_context", "write_context"},
    "authority_setup": {"path", "progress"},
    "authority_create": {"path"},
    "authority_from_bytes": {"path"},
    "authority_from_locked": {"path"},
    "authority_set_passphrase": {"passphrase"},
    "authority_update": {"parent", "evaluator"},
    "authority_updates": {"parent", "evaluator"},
    "authority_publish": {"options", "fetch"},
    "board_new": {"fetch"},
    "board_status": {"key", "evaluator"},
    "keyring_from_address": {"fetch"},
    "authority_revoke": {"period"},
    "authority_revoke_many": {"period"},
    "authority_revoke_for": {"period"},
    "authority_revoke_holder": {"period"},
    "authority_unrevoke": {"holder"},
    "keyring_reader": {"sender"},
    "public_params_reader": {"sender"},
    "keyring_open": {"sender"},
    "keyring_open_stream": {"sender"},
    "public_params_open": {"sender"},
    "public_params_open_stream": {"sender"},
    "decryptor_expect_sender": {"since"},
    "public_params_derive": {"evaluator"},
    "setup_new": {"backend"},
}

# Valid values, as C. One that is not here is the variable of nulls.c named after its type (for a
# handle) or after the argument.
VALUES = {
    "authority_open.path": "database",
    "authority_open_locked.path": "database",
    "authority_set_passphrase.authority": "stored",
    "authority_set_passphrase.passphrase": "NULL",
    "setup_set_passphrase.setup": "spare_setup",
    "authority_issue.name": "fresh_name()",
    "authority_issue_many.names": "(const char *[]){fresh_name()}",
    "authority_reissue.name": '"eng"',
    "authority_issue_for.holder": "fresh_name()",
    "authority_reissue_for.name": '"eng"',
    "authority_reissue_for.holder": '"eng"',
    "authority_unrevoke.authority": "fresh_slip(stored)",
    "authority_unrevoke_holder.authority": "fresh_slip(stored)",
    "device_key_fetch_keys.fetch": "serving(grant)",
    "service": '"https://keys.invalid"',
    "id_token": '"token"',
    "holder": '"bob"',
    "person": '"carol"',
    "label": '"phone"',
    "fingerprint": "rhibe_public_params_fingerprint(quick.params)",
    "authority_update.parent": "NULL",
    "authority_updates.parent": "NULL",
    "board_status.key": "quick.alice",
    "keyring_new.private_keys": "&private_key",
    "keyring_new.decryption_keys": "&decryption_key",
    "publish_options_set_adopt.updates": "&update_key",
    "publish_options_set_adopt.options": "spare_options",
    "publish_options_set_source.options": "spare_options",
    "quorum_new.members": "&evaluator",
    "response_add_header.line": "(const uint8_t *)name",
    "response_add_header.line_len": "1",
    "response_append.data": "(const uint8_t *)name",
    "response_append.data_len": "1",
    "public_params_encrypt_stream.read": "nothing",
    "public_params_encrypt_stream_signed.read": "nothing",
    "public_params_sign_stream.read": "nothing",
    "public_params_verify_stream.read": "fresh_reader(aad)",
    "public_params_sign.data": "rhibe_buffer_data(aad)",
    "public_params_sign.data_len": "rhibe_buffer_len(aad)",
    "public_params_verify.data": "rhibe_buffer_data(aad)",
    "public_params_verify.data_len": "rhibe_buffer_len(aad)",
    "decryptor_expect_sender.decryptor": "fresh_decryptor(false)",
    "decryptor_expect_recipient.decryptor": "fresh_decryptor(false)",
    "decryptor_expect_recipient.recipient": "to_alice[0]",
    "keyring_encrypt_stream.read": "nothing",
    "board_encrypt_batch.aad": "&row",
    "public_params_encrypt_batch.aad": "&row",
    "opened_batch_decrypt_many.aad": "&row",
    "board_encrypt_batch.cells": "&row",
    "public_params_encrypt_batch.cells": "&row",
    "records": "&record",
    "opened_batch_decrypt.record": "record.data",
    "opened_batch_decrypt.record_len": "record.len",
    "read_at": "fresh_file(ciphertext)",
    "file_len": "rhibe_buffer_len(ciphertext)",
    "reader_read_at.data": "room",
    "reader_read_at.data_len": "sizeof room",
    "keyring_reencrypt.options": "moving",
    "sign": "false",
    "buffer_new.data": "rhibe_buffer_data(ciphertext)",
    "buffer_new.data_len": "1",
    "inspect.data": "rhibe_buffer_data(ciphertext)",
    "inspect.data_len": "rhibe_buffer_len(ciphertext)",
    "decryptor_update.decryptor": "fresh_decryptor(false)",
    "decryptor_update.ciphertext": "rhibe_buffer_data(quick.hello)",
    "decryptor_update.ciphertext_len": "rhibe_buffer_len(quick.hello)",
    "decryptor": "fresh_decryptor(true)",
    "encryptor": "fresh_encryptor()",
    "path": "fresh_name()",
    "passphrase": '"correct horse"',
    "handler": "NULL",
    "read": "fresh_reader(ciphertext)",
    "write": "discard",
    "read_context": "&quick",
    "write_context": "&quick",
    "context": "&quick",
    "to": "to_alice",
}

Function = tuple[str, str, list[tuple[str, str]]]


def functions(header: str) -> list[Function]:
    """The result type, the name, and each argument's type and name."""
    code = re.sub(r"//.*|#.*", "", header.split('extern "C" {')[1])
    found = []
    for declaration in code.split(";")[:-1]:
        result, name, arguments = re.fullmatch(
            r"\s*(.+?)rhibe_(\w+)\((.*)\)", declaration, re.DOTALL
        ).groups()
        parts = [] if arguments == "void" else arguments.split(",")
        pairs = [re.fullmatch(r"\s*(.+?)\s*(\w+)", part).groups() for part in parts]
        found.append((result.strip(), name, pairs))
    return found


def value(function: str, kind: str, name: str) -> str:
    if given := VALUES.get(f"{function}.{name}") or VALUES.get(name):
        return given
    if kind == "rhibe_error **":
        return "E"
    if name.endswith("_out"):
        return "&out"
    if kind == "const uint8_t *" or name.endswith("_len"):
        source = name.removesuffix("_len")
        if source == "data":
            source = re.sub("from_(bytes|locked)", "bytes", function)
        return f"rhibe_buffer_{'len' if name.endswith('_len') else 'data'}({source})"
    if handle := re.fullmatch(r"(?:const )?rhibe_(\w+) \*", kind):
        return handle[1]
    if kind == "const uint64_t *":
        return "&period"
    return name if is_pointer(kind) or name == "period" else "1"


def is_pointer(kind: str) -> bool:
    return "*" in kind or kind.endswith("_callback")


def case(result: str, function: str, arguments: list[tuple[str, str]], null: str | None) -> str:
    values = ("NULL" if name == null else value(function, kind, name) for kind, name in arguments)
    call = f"rhibe_{function}({', '.join(values)})"
    if result == "void":
        return f"{call};"
    if result == "rhibe_slice":
        return f"CHECK(!{call}.data);"
    if result != "rhibe_status" or function == "error_status":
        return f"CHECK(!{call});"
    out = next((kind[:-1].strip() for kind, name in arguments if name.endswith("_out")), None)
    declare = f"{out} out = ({out})UNTOUCHED;" if out else ""
    if null == "since" and function != "decryptor_expect_sender":
        # It may be NULL, and period 7 is then too old.
        return f"{{ {declare} FAILS(SIGNATURE, {call}); }}"
    if null is None or null in OPTIONAL["*"] | OPTIONAL.get(function, set()):
        free = f"{out[:-2]}_free(out);" if out and "*" in out else ""
        return f"{{ {declare} fresh_error(); OK({call}); {free} }}"
    untouched = f"CHECK(out == ({out})UNTOUCHED);" if out else ""
    # Without a place for the error, the status must be the same.
    quiet = f"CHECK({call.removesuffix('E)')}NULL) == RHIBE_ERROR_INVALID_INPUT);"
    return f'{{ {declare} FAILS(INVALID_INPUT, {call}); SAYS("`{null}`"); {quiet} {untouched} }}'


def handles(declared: list[Function]) -> dict[str, str]:
    """Prints the calls that make the handles that nulls.c lacks, and gives each one's type."""
    by_hand = Path(__file__).with_name("nulls.c").read_text()
    known = set(re.findall(r"(?:OWNED\(|STORED\(|rhibe_)(\w+)(?:,| \*)", by_hand))
    made: dict[str, str] = {}

    def make(variable: str, handle: str, function: str, arguments: list[tuple[str, str]]) -> None:
        values = [value(function, kind, name) for kind, name in arguments]
        for needed in values:
            supply(needed)
        call = ", ".join(values).replace("&out", f"&{variable}")
        print(f"rhibe_{handle} *{variable};\nOK(rhibe_{function}({call}));")
        made[variable] = handle

    def supply(handle: str) -> None:
        makers = [
            (function, arguments)
            for _, function, arguments in declared
            if any(kind == f"rhibe_{handle} **" for kind, _ in arguments)
            and not function.startswith(f"{handle}_from_")
        ]
        if makers and handle not in known:
            known.add(handle)
            make(handle, handle, *makers[0])
            for _, function, arguments in declared:
                if function == f"{handle}_to_bytes":
                    make(f"{handle}_bytes", "buffer", function, arguments)

    for _, function, _ in declared:
        if function.endswith("_free"):
            supply(function.removesuffix("_free"))
    return made


def main() -> None:
    declared, tried = functions(Path(sys.argv[1]).read_text()), 0
    made = handles(declared)
    for result, function, arguments in declared:
        pointers = [name for kind, name in arguments if is_pointer(kind)]
        print(f"// rhibe_{function}")
        # The same call with no NULL succeeds, so each refusal is due to its NULL.
        if result == "rhibe_status" and function != "error_status":
            print(case(result, function, arguments, None))
        for name in pointers:
            print(case(result, function, arguments, name))
        tried += len(pointers)
    for variable, handle in made.items():
        print(f"rhibe_{handle}_free({variable});")
    print(f'puts("NULL tried in {tried} arguments of {len(declared)} functions");')


if __name__ == "__main__":
    main()
