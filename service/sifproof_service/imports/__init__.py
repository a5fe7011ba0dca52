"""Devices, SIFs and maintenance records from the files that plants keep, and back. Nothing here is stored."""

from sifproof_service.imports.entries import Entry, PassedOver, Reading, UnclearRow
from sifproof_service.imports.formats.given_rows import JsonPage, Rows, Source
from sifproof_service.imports.formats.writing import MEDIA_TYPES, write_table
from sifproof_service.imports.options import Options
from sifproof_service.imports.records.profile import BUILT_IN_PROFILES, Profile, check_profile, field_names
from sifproof_service.imports.records.reader import read_records, read_records_in_parts
from sifproof_service.imports.records.reconciling import ids_to_look_up, reconciled
from sifproof_service.imports.register.devices import read_devices, write_devices
from sifproof_service.imports.register.equipment import read_equipment, write_equipment
from sifproof_service.imports.register.sif_export import write_sifs
from sifproof_service.imports.register.sif_import import read_sifs
from sifproof_service.imports.templates import KINDS, template
