//! Writes a linked program as an ELF executable.
//!
//! The headers take the file's first page, and are loaded just below everything else. The host's
//! image follows unchanged, one page later in the file than it was, and then the program.

use std::hash::BuildHasher;

use object::LittleEndian;
use object::elf::{self, ProgramFlags, SectionFlags};
use object::write::elf::{
    Encoder, FileHeader, FileHeaderLayout, ProgramHeader, SectionHeader, Sym,
};
use rustc_hash::FxBuildHasher;

use super::PAGE;
use super::linked::{Linked, Section};

/// A table of names, each ending in a zero.
struct Strings(Vec<u8>);

impl Strings {
    fn add(&mut self, name: &[u8]) -> u32 {
        let offset = self.0.len() as u32;
        self.0.extend(name.iter().map(|&byte| if byte == 0 { b'?' } else { byte }));
        self.0.push(0);
        offset
    }
}

struct ElfWriter {
    encoder: Encoder<LittleEndian>,
    file: Vec<u8>,
    segments: Vec<ProgramHeader>,
    /// Numbered from 1.
    sections: Vec<SectionHeader>,
    section_names: Strings,
}

/// The executable, with these sections of debugging information.
pub(super) fn write(linked: &Linked, debugging: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut writer = ElfWriter {
        encoder: Encoder::new(LittleEndian, true, elf::EM_X86_64),
        file: vec![0; PAGE as usize],
        segments: Vec::new(),
        sections: Vec::new(),
        section_names: Strings(vec![0]),
    };
    writer.copy_image(linked);
    let (read, alloc) = (elf::PF_R, elf::SHF_ALLOC);
    let code = writer.load(".text", &linked.code, read | elf::PF_X, alloc | elf::SHF_EXECINSTR);
    writer.load(".rodata", &linked.constants, read, alloc);
    writer.load(".data", &linked.data, read | elf::PF_W, alloc | elf::SHF_WRITE);
    writer.reserve_zeros(&linked.zeros);
    for (name, bytes) in debugging {
        let header = SectionHeader { sh_type: elf::SHT_PROGBITS, ..SectionHeader::default() };
        writer.append(name, SectionHeader { sh_addralign: 1, ..header }, bytes);
    }
    writer.symbols(linked, code);
    writer.identify(linked);
    let lowest = linked.image.extent().map_or(linked.code.address, |extent| extent.start);
    writer.finish(lowest / PAGE * PAGE - PAGE, linked.routines[0].address)
}

fn loaded(flags: ProgramFlags, offset: u64, address: u64, bytes: u64) -> ProgramHeader {
    ProgramHeader {
        p_type: elf::PT_LOAD,
        p_flags: flags,
        p_offset: offset,
        p_vaddr: address,
        p_paddr: address,
        p_filesz: bytes,
        p_memsz: bytes,
        p_align: PAGE,
    }
}

impl ElfWriter {
    fn copy_image(&mut self, Linked { image, .. }: &Linked) {
        self.file.extend_from_slice(&image.bytes);
        for segment in &image.segments {
            if segment.p_type != elf::PT_PHDR && segment.p_type != elf::PT_GNU_STACK {
                let (p_offset, p_align) = (segment.p_offset + PAGE, segment.p_align.min(PAGE));
                self.segments.push(ProgramHeader { p_offset, p_align, ..segment.clone() });
            }
        }
        for (name, section) in &image.sections {
            let is_kept = section.sh_link as usize <= image.sections.len();
            self.sections.push(SectionHeader {
                sh_name: self.section_names.add(name),
                sh_offset: section.sh_offset + PAGE,
                sh_link: if is_kept { section.sh_link } else { 0 },
                ..section.clone()
            });
        }
    }

    /// Pads the file to a multiple of `alignment`, and gives its length.
    fn align(&mut self, alignment: u64) -> u64 {
        self.file.resize(self.file.len().next_multiple_of(alignment as usize), 0);
        self.file.len() as u64
    }

    /// Adds a section, and gives its number.
    fn append(&mut self, name: &str, header: SectionHeader, bytes: &[u8]) -> u32 {
        let sh_name = self.section_names.add(name.as_bytes());
        let sh_offset = self.align(header.sh_addralign);
        let sh_size = header.sh_size.max(bytes.len() as u64);
        self.file.extend_from_slice(bytes);
        self.sections.push(SectionHeader { sh_name, sh_offset, sh_size, ..header });
        self.sections.len() as u32
    }

    /// Adds a section with a segment of its own, unless it is empty. Gives its number.
    fn load(
        &mut self,
        name: &str,
        section: &Section,
        access: ProgramFlags,
        flags: SectionFlags,
    ) -> u32 {
        if section.bytes.is_empty() {
            return 0;
        }
        let offset = self.align(PAGE);
        self.segments.push(loaded(access, offset, section.address, section.bytes.len() as u64));
        let header = SectionHeader {
            sh_type: elf::SHT_PROGBITS,
            sh_flags: flags,
            sh_addr: section.address,
            sh_addralign: 64,
            ..SectionHeader::default()
        };
        self.append(&program_section(name, &self.section_names), header, &section.bytes)
    }

    fn reserve_zeros(&mut self, zeros: &std::ops::Range<u64>) {
        let offset = self.align(PAGE);
        let bytes = zeros.end - zeros.start;
        let segment = loaded(elf::PF_R | elf::PF_W, offset, zeros.start, 0);
        self.segments.push(ProgramHeader { p_memsz: bytes, ..segment });
        let header = SectionHeader {
            sh_type: elf::SHT_NOBITS,
            sh_flags: elf::SHF_ALLOC | elf::SHF_WRITE,
            sh_addr: zeros.start,
            sh_size: bytes,
            sh_addralign: PAGE,
            ..SectionHeader::default()
        };
        self.append(&program_section(".bss", &self.section_names), header, &[]);
    }

    /// Adds the symbol table. Every symbol is local, so procedures may share a name.
    fn symbols(&mut self, linked: &Linked, code: u32) {
        let procedures = linked.routines.iter().map(|placed| {
            let symbol = Sym {
                section: Some(code),
                st_info: elf::SymbolInfo::new(elf::STB_LOCAL, elf::STT_FUNC),
                st_value: placed.address,
                st_size: placed.encoded.bytes.len() as u64,
                st_name: 0,
                st_other: Default::default(),
                st_shndx: elf::SHN_UNDEF,
            };
            (placed.encoded.routine.name.as_bytes(), symbol)
        });
        let mut table = Vec::new();
        let mut names = Strings(vec![0]);
        let mut count = 1;
        self.encoder.null_symbol(&mut table);
        for (name, symbol) in linked.image.symbols.iter().cloned().chain(procedures) {
            let st_info = elf::SymbolInfo::new(elf::STB_LOCAL, symbol.st_info.st_type());
            self.encoder.symbol(&mut table, &Sym { st_name: names.add(name), st_info, ..symbol });
            count += 1;
        }
        let names = self.append(".strtab", self.encoder.strtab_section_header(), &names.0);
        self.append(".symtab", self.encoder.symtab_section_header(names, count), &table);
    }

    /// Makes the image's build id this program's own. perf keeps symbols by that id, and would
    /// otherwise name one program's code after another's.
    fn identify(&mut self, Linked { image, .. }: &Linked) {
        const NOTE_HEADER: u64 = 16;
        let digest = FxBuildHasher.hash_one(&self.file).to_le_bytes();
        for (name, note) in &image.sections {
            if *name == b".note.gnu.build-id" && note.sh_size >= NOTE_HEADER + digest.len() as u64 {
                let id = (PAGE + note.sh_offset + NOTE_HEADER) as usize;
                self.file[id..id + digest.len()].copy_from_slice(&digest);
            }
        }
    }

    /// Adds the headers, to be loaded at `address`.
    fn finish(mut self, address: u64, entry: u64) -> Vec<u8> {
        let encoder = self.encoder;
        let mut names = Strings(self.section_names.0.clone());
        names.add(b".shstrtab");
        let shstrtab_index = self.append(".shstrtab", encoder.strtab_section_header(), &names.0);

        let e_phoff = encoder.file_header_size();
        let table_bytes = (self.segments.len() as u64 + 3) * encoder.program_header_size();
        let table = loaded(elf::PF_R, e_phoff, address + e_phoff, table_bytes);
        let stack = loaded(elf::PF_R | elf::PF_W, 0, 0, 0);
        self.segments.extend([
            ProgramHeader { p_type: elf::PT_PHDR, p_align: 8, ..table },
            loaded(elf::PF_R, 0, address, e_phoff + table_bytes),
            ProgramHeader { p_type: elf::PT_GNU_STACK, p_align: 16, ..stack },
        ]);
        // ELF wants these three first, and the loaded segments by address.
        let order = [elf::PT_PHDR, elf::PT_INTERP, elf::PT_LOAD];
        self.segments.sort_by_key(|segment| {
            let rank = order.iter().position(|&sort| sort == segment.p_type);
            (rank.unwrap_or(order.len()), segment.p_vaddr)
        });

        let layout = FileHeaderLayout {
            e_phoff,
            segment_num: self.segments.len() as u32,
            e_shoff: self.align(8),
            section_num: self.sections.len() as u32 + 1,
            shstrtab_index,
        };
        encoder.null_section_header(&mut self.file, &layout);
        for section in &self.sections {
            encoder.section_header(&mut self.file, section);
        }
        let header = FileHeader {
            e_type: elf::ET_EXEC,
            e_machine: elf::EM_X86_64,
            e_entry: entry,
            ..FileHeader::default()
        };
        let mut headers = Vec::new();
        encoder.file_header(&mut headers, &header, &layout).expect("there are few segments");
        for segment in &self.segments {
            encoder.program_header(&mut headers, segment);
        }
        self.file[..headers.len()].copy_from_slice(&headers);
        self.file
    }
}

/// The usual name of a section, with a suffix if the image has taken it.
fn program_section(name: &str, taken: &Strings) -> String {
    let is_taken = taken.0.split(|&byte| byte == 0).any(|each| each == name.as_bytes());
    if is_taken { format!("{name}.program") } else { name.to_owned() }
}
