# Where each real recording comes from. They are other people's public data, on GitHub.
# Each file is named by its place in the data folder, and `path` is its place in the repository.
# One with `derived` was made from that source in the way it says, so `make data` cannot fetch it.

- repository: Azurehappen/GNSS-Risk-Averse-Estimation
  commit: ae0893fb7d881611abfd84aee6697000c7b58e1e
  credit: Azurehappen
  licence: GPL-3.0
  files:
    ublox-l1-riverside-car-20200712/rover.crx.gz:
      path: data/DGNSS_Moving/DGNSS_Moving.7z
      source_sha256: 248ae4b61ac127673eb318bafed57cc4b796931da1606992866248cc57cd30b6
      derived: unpacked from the archive, and compressed
      sha256: 293d355b7dc76daf7a00b25e91583a6a3d339632304a6ed75c694a2d594f49ff
    ublox-l1-riverside-car-20200712/rover.nav:
      path: data/DGNSS_Moving/DGNSS_Moving.7z
      source_sha256: 248ae4b61ac127673eb318bafed57cc4b796931da1606992866248cc57cd30b6
      derived: unpacked from the archive
      sha256: cb9f7a2601474efee2729af890ccd16063c5e42fde046081aebce448edf854a8
    ublox-l1-riverside-car-20200712/truth.csv:
      path: data/DGNSS_Moving/groundtruth.csv
      source_sha256: 7ea9c90a17a6cb41455e9fdb3937b09e044cd95984f12b6e399ab1316ed6d9d2
      derived: its time and ECEF columns
      sha256: 18a3056f8c1b382aa54f9865c503375290f6839844d837a1c5d81c1cabdb510f

- repository: geofis/ppk
  commit: 61580c2ff2d5571b7e7f05493da5476ce8cf3e76
  credit: geofis
  licence: GPL-3.0
  files:
    f9p-santo-domingo-20220225/base.crx.gz:
      path: example-rinex/base/2022-02-25_00-00-00_GNSS-1.obs
      source_sha256: 6087a3c4a4be39786a8155c700e700dcf34446018610ba0e50987f0d6eae71a9
      derived: compressed
      sha256: b497cac6df6a9d45c857ae6b5b6e15a516ddd3ea8ba0d723960d4d333477f9b8
    f9p-santo-domingo-20220225/day.nav:
      path: example-rinex/base/2022-02-25_00-00-00_GNSS-1.nav
      source_sha256: cc597a2dca1645d72e0a94a27a3cfc640b4d3dab308bdac5900d39b49bc28e39
      derived: one comment line removed
      sha256: c314a4bb97646d2cc27f29c6746ffc14965b4d2e9cbdda5d24281f2ddd6e5fff

- repository: geospace-code/georinex
  commit: 95ef1d8e7150f998a1b5a429090cadb429128648
  credit: Michael Hirsch
  licence: MIT
  files:
    formats/georinex/14601736.18n:
      path: src/georinex/tests/data/14601736.18n
      sha256: e9dbf92894f56a6f3664518f768242ffc58a70bd6d96cdd13be7d905a30cf903
    formats/georinex/14601736.18o:
      path: src/georinex/tests/data/14601736.18o
      sha256: 1ed2928a0ceca1addb02e6cb6e54a7f262dddc3af198d2be2caf0d06605f1fe8
    formats/georinex/demo.10n:
      path: src/georinex/tests/data/demo.10n
      sha256: ff51b0908ea902206a94ccd0d04c1c8724a8965bac726852c37afabccd7d08f0
    formats/georinex/demo.10o:
      path: src/georinex/tests/data/demo.10o
      sha256: b91455641e925e3a1884413fec3ccb83e0f99154815816d578b559f9af689013
    formats/georinex/demo3.10o:
      path: src/georinex/tests/data/demo3.10o
      sha256: 05c237787c58dad0566cdbf03e176f2b88f3d9afffab0508ea4147dffc75f165
    formats/georinex/demo_nav3.17n:
      path: src/georinex/tests/data/demo_nav3.17n
      sha256: fe86139b9b9895e77ccae8058eb2d294670736e93299b4db01d2392c779c5ac9
    formats/georinex/galileo3.15n:
      path: src/georinex/tests/data/galileo3.15n
      sha256: e04043ebf1d64a6e69c0597308578c618dd27d5a8f34bac443848260f7ec0e77
    formats/georinex/qzss_nav3.14n:
      path: src/georinex/tests/data/qzss_nav3.14n
      sha256: dc0c6b453fb55447254eb26fd52bb70adae2ac33ffd0106b9c497afc29c1724f
    formats/georinex/BRDC00IGS_R_20201360000_01D_MN.rnx:
      path: src/georinex/tests/data/BRDC00IGS_R_20201360000_01D_MN.rnx
      sha256: 5e79e517c845479c55bb109e95e1d7ed41d6a02de381c53d633abf819b6b0e63
    formats/georinex/example1.sp3a:
      path: src/georinex/tests/data/example1.sp3a
      sha256: affa13e3393ee9a5f5702c54371999e1510baa8a380304fa644a87f6576f698b
    formats/georinex/minimal.sp3c:
      path: src/georinex/tests/data/minimal.sp3c
      sha256: e0c1de9188a4325fd5ee6d19fb064578eeebda60e3cb698a0225a756a69a801b
    formats/georinex/minimal.sp3d:
      path: src/georinex/tests/data/minimal.sp3d
      sha256: 2410efb2dd367be5a78637d13bf19ba4034ae156997f7d1c07471f819d67b264
    formats/georinex/ac660270.18o.Z:
      path: src/georinex/tests/data/ac660270.18o.Z
      sha256: bcc85efcb0e009e3b285cfd8802c09abf7813a6fbc900853ae506ba30f955d66
    formats/georinex/LICENSE.georinex.txt:
      path: LICENSE.txt
      sha256: b4f1a12fff4fac78841e5cbac5a4774128bb7d3c772a5b20775b7a2e22f9199f

- repository: hirokawa/cssrlib-data
  commit: 1ce510fad753a4d9599b3fc2a83053cfd7408120
  credit: Rui Hirokawa
  licence: MIT
  files:
    rinex-mosaic-car-20210922/SEPT2650.21P:
      path: data/doy2021-265/SEPT2650.21P
      sha256: 391c73c264f6d26448f29686af66ad7568d2d766b646f5c1c073ce10733bac6d
    rinex-mosaic-car-20210922/SEPT265G.21O:
      path: data/doy2021-265/SEPT265G.21O
      sha256: 22a0a400db2804cbc368dc56f86783e034d4e5c39aaffe5c340efff43e5c317f
    rinex-mosaic-car-20210922/LICENSE.cssrlib-data.txt:
      path: LICENSE
      sha256: bdd9f63611d0305340e30e558966d5bdd16aa774abd2bd01a8b48a7d4744fe58
    rinex-mosaic-static-20210319/SEPT078M.21O:
      path: data/doy2021-078/SEPT078M.21O
      sha256: 4736347f9ab3f469775fdbadd373aff7507379b9780b959b75f03eb47ea547cb
    rinex-mosaic-static-20210319/SEPT078M.21P:
      path: data/doy2021-078/SEPT078M.21P
      sha256: 0ec01ade6749fa74277cf6a2f1cdfeac40807c0de22996cd706fb82859673f57
    rinex-mosaic-static-20210319/LICENSE.cssrlib-data.txt:
      path: LICENSE
      sha256: bdd9f63611d0305340e30e558966d5bdd16aa774abd2bd01a8b48a7d4744fe58
    rinex-mosaic-car-20210922/truth.csv:
      path: data/doy2021-265/SEPT265G.21O
      source_sha256: 22a0a400db2804cbc368dc56f86783e034d4e5c39aaffe5c340efff43e5c317f
      derived: the fixed epochs of RTKLIB's PPK solution of it
      sha256: acb3dc649d00ca5089741df50476bd6b1c544560cdbe641862f357302d9d8363

- repository: JonasBchrt/raw-gnss-fusion
  commit: 4b61fed95c08578eb115a15a681451eee8527287
  credit: Jonas Beuchert
  licence: LGPL-3.0
  files:
    f9p-oxford-walk-20211024/nhm.ubx:
      path: raw_data/nhm.ubx
      sha256: 8d44db68921da02c67d61a72c6497827288b56df22ba80261d5bade9712a622c
    f9p-oxford-walk-20211024/LICENSE.raw-gnss-fusion.txt:
      path: LICENSE
      sha256: e3a994d82e644b03a792a930f574002658412f62407f5fee083f2555c5f23118
    f9p-oxford-walk-20211024/decoded-by-rtklib.nav:
      path: raw_data/nhm.ubx
      source_sha256: 8d44db68921da02c67d61a72c6497827288b56df22ba80261d5bade9712a622c
      derived: its ephemerides, as decoded by RTKLIB EX 2.5.1
      sha256: 53038251830b0607fbf3f4cf458616a1c7c1645136b0122039736d2ac2e1768c

- repository: jtec/prx
  commit: 2bf7c689e28a7be2869bf438ca151e143591e312
  credit: NIST and the IGS, through Jan Bolting and Paul Thevenon
  licence: MIT
  files:
    sta-nist-2023-001/NIST00USA_R_20230010000_01D_30S_MO.crx.gz:
      path: src/prx/test/datasets/TLSE_2023001/NIST00USA_R_20230010000_01D_30S_MO.crx.gz
      sha256: 01c1d687caa6519e873b74d962d5f6dcffac25114c4359518b137f98bc8bf90c

- repository: jtec/prx
  commit: a5f14238dc3d4ca5f7aebd358db6b7ad9fd5d460
  credit: NIST and the IGS, through Jan Bolting and Paul Thevenon
  licence: MIT
  files:
    sta-nist-2023-001/BRDC00IGS_R_20230010000_01D_MN.rnx.gz:
      path: src/prx/rinex_nav/test/datasets/BRDC00IGS_R_20230010000_01D_MN.rnx.gz
      sha256: 2b40bb79df36540c2d536f6732b4fc445f63ed11e66feac577fd760162ff3769

- repository: nav-solutions/data
  commit: 93250cd6baa91c402845aa6d4bf791568d75bdff
  credit: nav-solutions; station data and products are those of EUREF, the IGS and its analysis centres
  licence: MPL-2.0
  files:
    rawx-only-no-nav/F9T-L2-5min.ubx.gz:
      path: UBX/F9T-L2-5min.ubx.gz
      sha256: 1abce8a84a82b4ad9db45362244e54cfdca85016a79962bb02b2dfc8b5d29b87
    rawx-only-no-nav/LICENSE.data.txt:
      path: LICENSE
      sha256: 1f256ecad192880510e84ad60474eab7589218784b9a50bc7ceee34c2b91f1d5
    ublox-l1only-20250425/16dBatt_no_interference_coldstart.ubx.gz:
      path: UBX/16dBatt_no_interference_coldstart.ubx.gz
      sha256: b851ee0e2fd10555d64ab1d5e9d19ef9d696321afe8c4fa312af97498549d4de
    ublox-l1only-20250425/16dBatt_no_interference_coldstart.nav.gz:
      path: NAV/V3/16dBatt_no_interference_coldstart.nav.gz
      sha256: 628c69b1340a2186408fd0653c1f5a05c81201147abd0026b56534e612bc05bd
    ublox-l1only-20250425/16dBatt_no_interference_coldstart.obs.gz:
      path: OBS/V3/16dBatt_no_interference_coldstart.obs.gz
      sha256: e8c241193632769c2739067c627869cdbcfd51513c6ad208a340376f9ce72cf6
    ublox-l1only-20250425/LICENSE.data.txt:
      path: LICENSE
      sha256: 1f256ecad192880510e84ad60474eab7589218784b9a50bc7ceee34c2b91f1d5
    sta-esbc-2020-177/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz:
      path: CRNX/V3/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz
      sha256: f1b689715e2b5e71b42196a9c8941d5a8826a161dca6c6e8fc509979268df382
    sta-esbc-2020-177/ESBC00DNK_R_20201770000_01D_MN.rnx.gz:
      path: NAV/V3/ESBC00DNK_R_20201770000_01D_MN.rnx.gz
      sha256: 3b930e79ec15c384622425a61f21f1f13f5980b9025f0a788de2882cf8898274
    sta-esbc-2020-177/GRG0MGXFIN_20201760000_01D_15M_ORB.SP3.gz:
      path: SP3/C/GRG0MGXFIN_20201760000_01D_15M_ORB.SP3.gz
      sha256: 1787c5922d54c38bff1fae2e9c9a32fd8bb401419d0643cf0dbe934d9a720cc7
    sta-esbc-2020-177/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz:
      path: SP3/C/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz
      sha256: 37aca82b5843e2843b5708fb6fbd1181698ef296fad7555ff27a83aa285c438b
    sta-esbc-2020-177/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz:
      path: CLK/V3/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz
      sha256: fcd4b6f8d1461d6d76789dabe16cf799a1daa9c7fb046ba0ae3c580f9639eb80
    sta-esbc-2020-177/LICENSE.data.txt:
      path: LICENSE
      sha256: 1f256ecad192880510e84ad60474eab7589218784b9a50bc7ceee34c2b91f1d5
    formats/nav-solutions/igs14_small.atx.gz:
      path: ATX/V1/igs14_small.atx.gz
      sha256: 0ee05e0686f447a84734b0bd5c553c1fbde7811eb62468c97ccbec98faa670cb
    formats/nav-solutions/COD20352.CLK:
      path: CLK/V2/COD20352.CLK
      sha256: d544e9dcbdf20fc964c7f5bdba5c662cabd0abdf6a89a07ce8cf9bb3aaebd6d7
    formats/nav-solutions/USNO1.txt:
      path: CLK/V3/USNO1.txt
      sha256: 8a6c5502072f901588b93ce788dfa56dbda54246c0bf8dd7b5d01215e786070f
    formats/nav-solutions/AJAC3550.21D:
      path: CRNX/V1/AJAC3550.21D
      sha256: 7f7c4a4c25cc485ed480679cbda29560d780ce449117639d29549cf486789de8
    formats/nav-solutions/AJAC3550.21O:
      path: OBS/V2/AJAC3550.21O
      sha256: c40d8a5949841df1ce45c58949eb03ad722bbb979005756b8a4aa81066b13829
    formats/nav-solutions/KOSG0010.95O:
      path: OBS/V2/KOSG0010.95O
      sha256: c4572f3f1b4ddfae2a3c99463fb51ff78cb39fb660a022b582fe44311c424ff7
    formats/nav-solutions/aopr0010.17o:
      path: OBS/V2/aopr0010.17o
      sha256: 363b17f94ed8655bdc2463afc87aa6c63698e016bb6a2ff33c7342b166beb6f0
    formats/nav-solutions/DUTH0630.22O:
      path: OBS/V3/DUTH0630.22O
      sha256: 6bad3e3445dbe0f0dc08abb2f28d9679d2425c1ea050242d3cc7e56b2fa2f31d
    formats/nav-solutions/DUTH0630.22D:
      path: CRNX/V3/DUTH0630.22D
      sha256: 29d0a60e335d75b4f6df55f84a8fa50a258b3620d2cd7be71443c4101d358684
    formats/nav-solutions/ACOR00ESP_R_20213550000_01D_30S_MO.rnx:
      path: OBS/V3/ACOR00ESP_R_20213550000_01D_30S_MO.rnx
      sha256: 6807610b6b69b8f6647bfe06f18ea613db529febf4165569a7715540523a38e6
    formats/nav-solutions/KMS300DNK_R_20221591000_01H_30S_MO.crx:
      path: CRNX/V3/KMS300DNK_R_20221591000_01H_30S_MO.crx
      sha256: 5f215f9ac2593f8186f9eccd891a28644bf373193ec9fe1b9508c7cba2283143
    formats/nav-solutions/KMS300DNK_R_20221591000_01H_MN.rnx.gz:
      path: NAV/V4/KMS300DNK_R_20221591000_01H_MN.rnx.gz
      sha256: 2bae4217cb71ad4a2b9c0067bd1c5b56915e42d2007a94e91eb408468cc4763f
    formats/nav-solutions/BRD400DLR_S_20230710000_01D_MN.rnx.gz:
      path: NAV/V4/BRD400DLR_S_20230710000_01D_MN.rnx.gz
      sha256: bb07453e63eaba0f4b1a2b20b089655b045b328ec9f90fc87b54a2b519ec94ca
    formats/nav-solutions/amel0010.21g:
      path: NAV/V2/amel0010.21g
      sha256: d76ae0747cdc5ea6517310162f7b71a2a835f8cab9718085961fe219bcdb345b
    formats/nav-solutions/cbw10010.21n.gz:
      path: NAV/V2/cbw10010.21n.gz
      sha256: 44ae3bb555eee31ca73a9cfc62efb7592a5f0b2874a0884b74877c7bc8f1ef2e
    formats/nav-solutions/AMEL00NLD_R_20210010000_01D_MN.rnx:
      path: NAV/V3/AMEL00NLD_R_20210010000_01D_MN.rnx
      sha256: 4e2f0583b549fcbb158ea4cde6d88b343e75d21002ef6b6eeb29f2c149934a46
    formats/nav-solutions/emr08874.sp3:
      path: SP3/A/emr08874.sp3
      sha256: ac73d455d0d54086ddfa4ae0f3d04620baad89484bfa9e06044e53ac2f2d2b54
    formats/nav-solutions/NGA0OPSRAP_20251850000_01D_15M_ORB.SP3.gz:
      path: SP3/A/NGA0OPSRAP_20251850000_01D_15M_ORB.SP3.gz
      sha256: 445ce01f82f9f3e9bc2e430850d61e8019cb44d4d4825756d146f36db912225b
    formats/nav-solutions/ESA0OPSRAP_20232390000_01D_15M_ORB.SP3.gz:
      path: SP3/C/ESA0OPSRAP_20232390000_01D_15M_ORB.SP3.gz
      sha256: 764fa0b20c719f31a6528bd4f0dbcfa0bf426834d29a6cd0614a7162c84ab95a
    formats/nav-solutions/COD0MGXFIN_20230500000_01D_05M_ORB.SP3.gz:
      path: SP3/D/COD0MGXFIN_20230500000_01D_05M_ORB.SP3.gz
      sha256: 98647fea715082fa48d7bf7d37832f92be8a56a831d59d0c6157a480f11a7291
    formats/nav-solutions/LICENSE.data.txt:
      path: LICENSE
      sha256: 1f256ecad192880510e84ad60474eab7589218784b9a50bc7ceee34c2b91f1d5

- repository: ntpsec/gpsd
  commit: 46977faa8f94eb036ca68c24a3fc0d233732e707
  credit: the GPSD project
  licence: BSD-2-Clause
  files:
    rawx-only-no-nav/ublox-zed-f9p_hpg1.11.log:
      path: test/daemon/ublox-zed-f9p_hpg1.11.log
      sha256: 6118c28bbb45470d241f8f95fa29859b9fb0e1bb98761872afcbd6915f4ca4be
    rawx-only-no-nav/LICENSE.gpsd.txt:
      path: COPYING
      sha256: fdf339997bbca9eaf507476b82fbcac608fc39a3d89b86b51e16db4c9f933716
    formats/gpsd/ublox-zed-f9p-sfrbx.log:
      path: test/daemon/ublox-zed-f9p-sfrbx.log
      sha256: 465e6f4fceac5ad70928242fd9baee43ea82508a35a3ef838e006e223ab2107e
    formats/gpsd/ublox-zed-f9p-rtk.log:
      path: test/daemon/ublox-zed-f9p-rtk.log
      sha256: fef2058a6d4613bfaebc1b271f71185f5fd22f96740f39eee1663cb2fea22ce7
    formats/gpsd/ublox-zed-f9p-hp.log:
      path: test/daemon/ublox-zed-f9p-hp.log
      sha256: 32d553f828c109ae2a7ec5d8df3c4b8151706fdaa7cb239e6460ec9626148ad6
    formats/gpsd/ublox-f9p-rtcm.log:
      path: test/daemon/ublox-f9p-rtcm.log
      sha256: d2ab1880afa4f3802849905b1e38c8ff5eee15dd6eb08ac666cafe9d1e00d310
    formats/gpsd/ublox-x20p.log:
      path: test/daemon/ublox-x20p.log
      sha256: 3f981b79dd537194bf1f6e3d83bfa19bef218777bd5daed2d7fc6759ea85e454
    formats/gpsd/ublox-zed-f9t-ubx_nmea_l5.log:
      path: test/daemon/ublox-zed-f9t-ubx_nmea_l5.log
      sha256: 0531482cc9eacc2e8fa7db0a90cd8d46b317fc3e22becfc116f2793ca808bbdc
    formats/gpsd/ublox-neo-m8t.log:
      path: test/daemon/ublox-neo-m8t.log
      sha256: c1a88bed954bb42a9a4ae3f0102ce1f3bf01c126dada4927223259e71d40b807
    formats/gpsd/LICENSE.gpsd.txt:
      path: COPYING
      sha256: fdf339997bbca9eaf507476b82fbcac608fc39a3d89b86b51e16db4c9f933716

- repository: paarnes/GNSS_Multipath_Analysis_Software
  commit: 5d7f85c1b0f6fa690da0a5886e31d9fb24dca5d0
  credit: Per Helge Aarnes
  licence: MIT
  files:
    sta-opec-2022-001/OPEC00NOR_S_20220010000_01D_30S_MO_3.04_croped.rnx:
      path: TestData/ObservationFiles/OPEC00NOR_S_20220010000_01D_30S_MO_3.04_croped.rnx
      sha256: 74c8b3255d2925cd9992c65463f0b41a53820c4d01629cc3990c49fa01a0c524
    sta-opec-2022-001/OPEC00NOR_S_20220010000_01D_GN.rnx:
      path: TestData/NavigationFiles/OPEC00NOR_S_20220010000_01D_GN.rnx
      sha256: fbd033c212f9ed7f634b0c95bd9c3f04e0f9d20a73b2e5f103ea4e40db9df8df
    sta-opec-2022-001/OPEC00NOR_S_20220010000_01D_EN.rnx:
      path: TestData/NavigationFiles/OPEC00NOR_S_20220010000_01D_EN.rnx
      sha256: f0fa38a07f22fce97ac984d76cbcd773165b770dd37af7a9e607a46fa27ddec4
    sta-opec-2022-001/OPEC00NOR_S_20220010000_01D_CN.rnx:
      path: TestData/NavigationFiles/OPEC00NOR_S_20220010000_01D_CN.rnx
      sha256: 1bf58e60436a2785ac307e985007be733abf7d517c9e006a7913dca8d13fabe1
    sta-opec-2022-001/OPEC00NOR_S_20220010000_01D_RN.rnx:
      path: TestData/NavigationFiles/OPEC00NOR_S_20220010000_01D_RN.rnx
      sha256: ea4251c281667ebc214d1077755490f3638a9da2f275a2137e16ee4d44f0aba4
    sta-opec-2022-001/Testfile_20220101.eph:
      path: TestData/SP3/Testfile_20220101.eph
      sha256: 2af64a2ac80546fd07c1109166431d787dae90b14a212da858fc5ba2f4cac86e
    sta-opec-2022-001/LICENSE.GNSS_Multipath_Analysis_Software.txt:
      path: LICENSE.md
      sha256: c9e7b479369afea6a17e87bfa087098d21e396795abd89c78406668351e01771

- repository: rtklibexplorer/GNSS_IMU
  commit: 8235ee6c5f349db529bf43ad556a3769b346b5a1
  credit: rtklibexplorer
  licence: BSD-3-Clause
  files:
    x20p-boulder-walk-20250828/gnss_1730.ubx:
      path: data/walk_0827/gnss_1730.ubx
      sha256: 3ed7b16675f2916158eb636bb9222f1a523276fd1e7a7742b482071dbe2aa28d
    x20p-boulder-walk-20250828/LICENSE.GNSS_IMU.txt:
      path: LICENSE
      sha256: 4fe143b9529e592368657e409da9abee3fff8b24287934e0168594502f487b08
    x20p-boulder-walk-20250828/decoded-by-rtklib.nav:
      path: data/walk_0827/gnss_1730.ubx
      source_sha256: 3ed7b16675f2916158eb636bb9222f1a523276fd1e7a7742b482071dbe2aa28d
      derived: its ephemerides, as decoded by RTKLIB EX 2.5.1
      sha256: b26e0103d7160bb81655d54336bbb4096740d718b6c2c8f7ac8abc6cf6d0ca44

- repository: rtklibexplorer/RTKLIB
  commit: 968da9a5791bed08767758409664a317cd90a302
  credit: T. Takasu; station data and products are those of GSI and the IGS
  licence: BSD-2-Clause
  files:
    sta-gsi-2005-092/07590920.05o:
      path: test/data/rinex/07590920.05o
      sha256: 8474af556633e9c03293a8fb1e2c1f55180b42336b17574a84fda06eb6a02f9e
    sta-gsi-2005-092/07590920.05n:
      path: test/data/rinex/07590920.05n
      sha256: eb26dce205b59269147035be49db481d38dc51bb8601dac6e84c0c868bb8094a
    sta-gsi-2005-092/30400920.05o:
      path: test/data/rinex/30400920.05o
      sha256: 732ba88d70412b6a70c145494a8030f79b844e99bd5225d0e7b7d982d2e2b540
    sta-gsi-2005-092/30400920.05n:
      path: test/data/rinex/30400920.05n
      sha256: ff1e2a3190c99a77b1b8bf2cd37d813a536bcd27498998c40a50fcca2f806d77
    sta-gsi-2005-092/LICENSE.RTKLIB.txt:
      path: license.txt
      sha256: 219747832d49ee958457b2934080ab8d94bd9d8e45fcb1c36f89776fd2c5ed8a
    formats/rtklib/ubx_20080526.ubx:
      path: test/data/rcvraw/ubx_20080526.ubx
      sha256: 8986134fbac86b910c9a79f82c53c05dbc7b9442dd5cba669ae7be6a05b75870
    formats/rtklib/brdc1820.10n:
      path: test/data/rinex/brdc1820.10n
      sha256: 146db7e6af3d3fc1e7e8ce4b1899057df279622aa2d2f1707a7e5793d02f763f
    formats/rtklib/igs15904.sp3:
      path: test/data/sp3/igs15904.sp3
      sha256: e071b4f7bbdb6c583f645fcfc781afbc6ee8cd0c5295e1a582d2484485a46d59
    formats/rtklib/igs15904.clk:
      path: test/data/sp3/igs15904.clk
      sha256: 0681516091a69a2062e09f4d2e15833a731496749a1865e9896f2dde623f962a
    formats/rtklib/LICENSE.RTKLIB.txt:
      path: license.txt
      sha256: 219747832d49ee958457b2934080ab8d94bd9d8e45fcb1c36f89776fd2c5ed8a

- repository: rtklibexplorer/RTKLIB
  commit: 5dda3f4ae61f5166e9394cb8c8db649ea9b15fce
  credit: T. Takasu; station data and products are those of GSI and the IGS
  licence: BSD-2-Clause
  files:
    formats/rtklib/igs05.atx:
      path: data/igs05.atx
      sha256: b6d0f642d0732da90254ab843c2a21d78c7f4bb11f76a3f23a69b888aba94e9c

- repository: semuconsulting/pygnssutils
  commit: 859d6da5c25305971eb1f05b12d8d9cc3a156aac
  credit: Steve Smith
  licence: BSD-3-Clause
  files:
    f9p-static-semu-20260413/pygpsdata_testobsnavdata.log:
      path: tests/pygpsdata_testobsnavdata.log
      sha256: 91a59bc4e8b4845056ff2038272f770f3d9052aa00800e8e086faa6000ad778f
    f9p-static-semu-20260413/LICENSE.pygnssutils.txt:
      path: LICENSE
      sha256: ff91a7db50c1afa9e96318249918f351e10806d388173a615021f67f58740132
    rawx-only-no-nav/pygpsdata_testobsdata.log:
      path: tests/pygpsdata_testobsdata.log
      sha256: ab735ad7635e6d9060ef0e353a30bb72403e07b3dd870552c928d8561f7fb87e
    rawx-only-no-nav/LICENSE.pygnssutils.txt:
      path: LICENSE
      sha256: ff91a7db50c1afa9e96318249918f351e10806d388173a615021f67f58740132
    f9p-static-semu-20260413/decoded-by-rtklib.nav:
      path: tests/pygpsdata_testobsnavdata.log
      source_sha256: 91a59bc4e8b4845056ff2038272f770f3d9052aa00800e8e086faa6000ad778f
      derived: its ephemerides, as decoded by RTKLIB EX 2.5.1
      sha256: 5a5a282b7d8efbdf15638edb99fac7c4662e0b1788cb6f02ca7976292a5d467a

- repository: semuconsulting/pyubx2
  commit: bf9459ffe26c144082cc46533bfe2088a05122b0
  credit: Steve Smith
  licence: BSD-3-Clause
  files:
    formats/pyubx2/pygpsdata-MIXED.log:
      path: tests/pygpsdata-MIXED.log
      sha256: 6874d521c2dc6f5fdc4c466028208ba5ac63626e408d90660b767f5de52cb613
    formats/pyubx2/pygpsdata-MIXED2.log:
      path: tests/pygpsdata-MIXED2.log
      sha256: e2f548af8ebae714984fb786db639fcd3492b3c60905c3fa3cd7b9500f3f62a4
    formats/pyubx2/pygpsdata-MIXED3.log:
      path: tests/pygpsdata-MIXED3.log
      sha256: 7553fba5fb4936e4257935ecd672dca90ee22113cd4da348a099ec4fab33256a
    formats/pyubx2/pygpsdata-MIXED-RTCM3.log:
      path: tests/pygpsdata-MIXED-RTCM3.log
      sha256: c5fdfea78717ab71c3a28436849276138c90a6e926afd33816c5d6ad047f88d6
    formats/pyubx2/pygpsdata-RXM.log:
      path: tests/pygpsdata-RXM.log
      sha256: 65046acd0fe2de13fb9011d7b0b05c1fdc2d207601c0a79795806dcedb4c66ba
    formats/pyubx2/pygpsdata-RXMRAWX.log:
      path: tests/pygpsdata-RXMRAWX.log
      sha256: 6aecebce87c8656a084f16da0120ca641a28bf56e9329fdbae8a040f881a5b61
    formats/pyubx2/LICENSE.pyubx2.txt:
      path: LICENSE
      sha256: 8de4cd2e5c6347b9c064ce30546266a144a10bab48301f24eb2c0a3087fa6c52

- repository: Stanford-NavLab/gnss_lib_py
  commit: be41b0b93ad9d017474bb1afcec3528440435d39
  credit: Stanford NAV Lab
  licence: MIT
  files:
    formats/gnss_lib_py/COD0OPSRAP_20230730000_01D_30S_CLK.CLK:
      path: data/unit_test/clk/COD0OPSRAP_20230730000_01D_30S_CLK.CLK
      sha256: 4ead905c81f91a90b6470168350310cdc1a49e87363452d7258a81d1fff091a5
    formats/gnss_lib_py/COD0OPSRAP_20230730000_01D_05M_ORB.SP3:
      path: data/unit_test/sp3/COD0OPSRAP_20230730000_01D_05M_ORB.SP3
      sha256: 43c0e8dc79c1369ee999ea27bb7eac8d85935d36a4a157a87345892a548011c2
    formats/gnss_lib_py/GFZ0MGXRAP_20201380000_01D_30S_CLK.CLK:
      path: data/unit_test/clk/GFZ0MGXRAP_20201380000_01D_30S_CLK.CLK
      sha256: 70d4a08158a8b9d508b521e5dd33d3ab002a4959fb971f908adf8d241e20a902
    formats/gnss_lib_py/GFZ0MGXRAP_20201380000_01D_05M_ORB.SP3:
      path: data/unit_test/sp3/GFZ0MGXRAP_20201380000_01D_05M_ORB.SP3
      sha256: 5d9183c7aacb390ae14b10a5b39958e222e48c37cd400caf75297b19ee9931a6
    formats/gnss_lib_py/LICENSE.gnss_lib_py.txt:
      path: LICENSE
      sha256: 37e026dc3b96404123d1faeb1846f0db85afa83694d1a8430522207cee9788f0

- repository: nfb2021/canvodpy-test-data
  commit: 1abb7f98ca2f670ca22bf976325575e912f46751
  credit: N. F. Bader and W. Dorigo, TU Wien
  licence: Apache-2.0
  files:
    forest-rosalia-20250101/canopy.crx.gz:
      path: valid/rinex_v3_04/01_Rosalia/02_canopy/01_GNSS/01_raw/25001/ract001k00.25o
      source_sha256: ec0b29b5d7f3317c93789feeb8b3a003933d4f79bf81ffea37fb834b4a4354b7
      derived: joined with the next seven files, cut to an F9P's signals, and compressed
      sha256: 69ef85f3bc8a590273d8cd11e2f47521119240563a2b132390339332491e901e

- repository: nfb2021/canvodpy-test-data
  commit: cc128f32ff163de739755dcb6ff78f14cd3d8f0e
  credit: N. F. Bader and W. Dorigo, TU Wien
  licence: Apache-2.0
  files:
    forest-rosalia-20250101/open.nav.gz:
      path: valid/rinex_v3_04_nav_data/01_reference/rref001i00.25p
      source_sha256: 58f7cc77bdc2529731b0901192b719172e55e12a2c7f7c147aad35982072920d
      derived: joined with the next sixteen files, and compressed
      sha256: 7ab30271a0a042f4c2fbcbf3f26e60965f0779d8a90fa0feaae0af3f4efd0178

- repository: utiasASRL/cpo
  commit: 061fc118bbb5686fec7bf92b749a61a89debafec
  credit: B. Congram and T. Barfoot
  licence: Apache-2.0
  files:
    novatel-robot-20210215/a.crx.gz:
      path: cpo_frontend/data/rtcm3/feb15a.BIN
      source_sha256: a4b29e8b7c7f95b7086f5ffcb9edd0cb257a2d9f34a37f364200f9f6847472aa
      derived: converted to RINEX by RTKLIB, and compressed
      sha256: e67e8a3b3b92b8bc28d6822fa96a5566895cfc5a6c5dde741c3aabac5f081f6b
    novatel-robot-20210215/a.nav:
      path: cpo_frontend/data/rtcm3/feb15a.BIN
      source_sha256: a4b29e8b7c7f95b7086f5ffcb9edd0cb257a2d9f34a37f364200f9f6847472aa
      derived: converted to RINEX by RTKLIB
      sha256: ef16aade833c011603a5ecdb08e632d014b31454749605540e119526a23af472
    novatel-robot-20210215/a-truth.csv:
      path: cpo_analysis/data/groundtruth/feb15a_gga.ASC
      source_sha256: 28b9dda060a2c9d383d80e5d1e519fdfa47601be46fe9658cb4169c7020eba31
      derived: its GGA positions as ECEF
      sha256: 2894a85569d97e68f3706b92b3c64b088d03e6e870d36f6201cd2f5c618ff085
    novatel-robot-20210215/c.crx.gz:
      path: cpo_frontend/data/rtcm3/feb15c.BIN
      source_sha256: c1eb090beccbbfba447e427212db07d84f6b405c11a78ed47e1d72391ffc104d
      derived: converted to RINEX by RTKLIB, and compressed
      sha256: 312f94c8f727d3db16ab6564b2d34dc969a3c4d2e419a779ab929c77832c6ffa
    novatel-robot-20210215/c.nav:
      path: cpo_frontend/data/rtcm3/feb15c.BIN
      source_sha256: c1eb090beccbbfba447e427212db07d84f6b405c11a78ed47e1d72391ffc104d
      derived: converted to RINEX by RTKLIB
      sha256: 842ce5ba40ca9b219b13f62ef74ca37b70e773146148fc349ffd243c7a543329
    novatel-robot-20210215/c-truth.csv:
      path: cpo_analysis/data/groundtruth/feb15c_gga.ASC
      source_sha256: 14f959c328f9fb4e5bb19da139d819007e9db26b25e73d73f1c1d5701a8a732f
      derived: its GGA positions as ECEF
      sha256: 929ca82ef50bdbfd346fbfc8915d0eebec12b2756b348964c73f05dad69fc0ba

- repository: weisongwen/GraphGNSSLib
  commit: d861802ce69de420b7d99f4becac44ed85be4c42
  credit: W. Wen and L.-T. Hsu
  licence: GPL-3.0
  files:
    rinex-f9p-hk-tst-static-20200603/2020_06_03_TST_03.obs:
      path: global_fusion/dataset/gps_solution_TST2/2020_06_03_TST_03.obs
      sha256: 1e20146433ec9cb236f7ce85a492e70503238ddb0c5eacf171033c41b1b462ed
    rinex-f9p-hk-tst-static-20200603/hksc155c.20b:
      path: global_fusion/dataset/gps_solution_TST2/hksc155c.20b
      sha256: 79c158214fba4c82ded161e62a9bd2a3d418fb85f6086bfc9934be04de1cb00a
    rinex-f9p-hk-tst-static-20200603/hksc155c.20g:
      path: global_fusion/dataset/gps_solution_TST2/hksc155c.20g
      sha256: 4cd8b074fc9ccf917dda7f01e23f8b043db26e21b6e479aa7e0e98a35e9b43f6
    rinex-f9p-hk-tst-static-20200603/hksc155c.20l:
      path: global_fusion/dataset/gps_solution_TST2/hksc155c.20l
      sha256: 864b5617721895fca422136fccd76d42298c51b6ffa2373548b88b5f1f273e69
    rinex-f9p-hk-tst-static-20200603/hksc155c.20n:
      path: global_fusion/dataset/gps_solution_TST2/hksc155c.20n
      sha256: f4faaa8e8bbdbbb50790148f2a35604e91aa4195bbb89959504a00410e86d2b7
    rinex-f9p-hk-tst-static-20200603/hksc155d.20b:
      path: global_fusion/dataset/gps_solution_TST2/hksc155d.20b
      sha256: 5530e3a6357f15ce92c42e9dc04f1b293b236892a069729d1cef2913659fac48
    rinex-f9p-hk-tst-static-20200603/hksc155d.20g:
      path: global_fusion/dataset/gps_solution_TST2/hksc155d.20g
      sha256: e10c5e370c6ac8c30766f2c51d985c0b09be1d02bb8a4b878d2e09651f619677
    rinex-f9p-hk-tst-static-20200603/hksc155d.20l:
      path: global_fusion/dataset/gps_solution_TST2/hksc155d.20l
      sha256: 3aa6a25b4847d9b33ee44954fdd7c149f685a2a1f768b3a81d90130c3a670df6
    rinex-f9p-hk-tst-static-20200603/hksc155d.20n:
      path: global_fusion/dataset/gps_solution_TST2/hksc155d.20n
      sha256: d137b893720552a1be5308064219b3fe839885088dafce2a30e45286318b8850
    m8t-hk-car-20190428/truth.csv:
      path: global_fusion/dataset/gps_solution_TST/groundTruth_TST.csv
      source_sha256: 8bf8602437f297f7c49b4141f2d9ce621c1706c48d3c72ccde99f64b41e5e4e7
      derived: its positions as ECEF
      sha256: 5b325c0972801d1cce79f713d2885ac9feecf77132b7c47a4c329591a2e03aec

- repository: weisongwen/GraphGNSSLib
  commit: e9e4c6a4ded5dc7f2813265a76a56b280f714a3f
  credit: W. Wen and L.-T. Hsu
  licence: GPL-3.0
  files:
    m8t-hk-car-20190428/rover.crx.gz:
      path: global_fusion/dataset/gps_solution_TST/COM3_190428_124409.obs
      source_sha256: d435f82b94934510d47fbac33f32a9c7e6d472b0d8a77fa52117335345695400
      derived: cut to 11 minutes, and compressed
      sha256: 26c7500ae92f4f569b5295c46afb07b5d5ed7fdb9fe54ca103ea894507ec97da
    m8t-hk-car-20190428/hksc1180.19b.gz:
      path: global_fusion/dataset/gps_solution_TST/hksc1180.19b
      source_sha256: e761b5f418863b74f0f7d9a925abb227ebb003f37c0c1d8f438a12e86e1d2a7b
      derived: compressed
      sha256: da5bf647c84219534d3cfc93fdf4f9b3603580daa90dd556cd50247ea1b99bbe
    m8t-hk-car-20190428/hksc1180.19n.gz:
      path: global_fusion/dataset/gps_solution_TST/hksc1180.19n
      source_sha256: cff425a8893140012b353f97d73629e094b14e931cc643eea43483b34a6c20b2
      derived: compressed
      sha256: 2ee2c996ac158b64f6a4861882fa0b107ea7e8c2bfb00a95ce26868a3fce6712

- repository: yoronneko/qzsl6tool
  commit: a3d869453688dc71e42574cd21c2baac4a094e1a
  credit: yoronneko
  licence: BSD-2-Clause
  files:
    f9p-hiroshima-20230919/20230919-114418.ubx:
      path: sample/20230919-114418.ubx
      sha256: fbc63e502ea7f1917a3d8ffcd5ff556608dcf6d249f6104a232a03d0bf571809
    f9p-hiroshima-20230919/LICENSE.qzsl6tool.txt:
      path: license.txt
      sha256: 6c5a982f75c3477db9458fcfe29e305c67c9e7ec427bffc927e64c91801ab89e
    f9p-hiroshima-20230919/decoded-by-rtklib.nav:
      path: sample/20230919-114418.ubx
      source_sha256: fbc63e502ea7f1917a3d8ffcd5ff556608dcf6d249f6104a232a03d0bf571809
      derived: its ephemerides, as decoded by RTKLIB EX 2.5.1
      sha256: 3baaa3864373d2c9322ea2bedfecb1cb5380ced6c16713e7f1c49ac539b2c602

- repository: Azurehappen/Outlier_Accommodation_GNSS_ACC2024
  commit: 40da05b87cf97d78b7aa6c9d06977f8ca83c9246
  credit: Azurehappen; the corrections are CNES's
  licence: GPL-3.0
  files:
    ssr-f9p-riverside-20210221/f9p.crx.gz:
      path: data/VND_CNE/COM8_0221_VND_obs.mat
      derived: converted to RINEX, and compressed
      sha256: 8fc5c601cb8fb9522bc66c9a5ca3188e65f95236edfd6690f1d5135eaac2e824
    ssr-f9p-riverside-20210221/day.nav.gz:
      path: data/VND_CNE/JPLM00USA_051.rnx_nav.mat
      derived: converted to RINEX, and compressed
      sha256: 8f96844911686bc4db105f0222f4767777e7373479195e5c661528ee643b6e43
    ssr-f9p-riverside-20210221/cnes.rtcm3.gz:
      path: data/VND_CNE/SSRA00CNE00520.21C.mat
      derived: its values framed as RTCM 3, and compressed
      sha256: 62499c5cde89870dc7775105b628c4aa2bdd0743ce69a9e6fa36c82acecfcdd0
    ssr-f9p-riverside-20210221/cnes-patchy.rtcm3.gz:
      path: data/VND_CNE/SSRA00CNE00520.21C.mat
      derived: its values framed as RTCM 3, cut to minutes 5 to 20 and 23 to 40, and compressed
      sha256: cd0fd88db034ab228524b9794db65483d79fbd8533b6885dc48d6f3003162f99

- repository: hal1278/MRTKLIB
  commit: 7b811f308b0521d8231074a6a2a6392af8d00078
  credit: H. Shiono
  licence: BSD-2-Clause
  files:
    has-mosaic-tokyo-20260610/as-ubx.ubx.gz:
      path: tests/data/has/has_testdata.tar.gz
      derived: unpacked from the archive, rewritten as UBX with made-up sigmas, and compressed
      sha256: 0392ded131c860094994f48589a1c6bffba8c55fccbc07245af6efe6c99ad9ec
    has-mosaic-tokyo-20260610/day.nav.gz:
      path: tests/data/has/has_testdata.tar.gz
      derived: taken from the archive, and compressed
      sha256: 81a3340ec709652d622a315880a3f93e1be00f279a60e62d1d3216ce29898142

- repository: hal1278/MRTKLIB
  commit: d08fdb4e38d9e8e44400ced063d06445bcb78f32
  credit: H. Shiono
  licence: BSD-2-Clause
  files:
    correction-streams/igs02-20260522.rtcm3.gz:
      path: tests/data/igs/igsrts_testdata.tar.gz
      derived: taken from the archive, and compressed
      sha256: 7c3708932c2890d5690d597b6a02bd4ea27069c241f009a6b85958e202ac1587
    correction-streams/igs02-20260522.nav.gz:
      path: tests/data/igs/igsrts_testdata.tar.gz
      derived: taken from the archive, and compressed
      sha256: cd99d8a330b83801bf23ca1d080231341d3078133d1e917352434ace9303c45e

- repository: hirokawa/cssrlib-data
  commit: 3358afa46847a9848330896ee228f04c4419800c
  credit: Rui Hirokawa; the final products are CODE's, and the matrix is from the HAS ICD
  licence: MIT
  files:
    correction-streams/has-internet-20230817.rtcm3.gz:
      path: data/doy2023-229/idd2023229c.rtc
      derived: compressed, whole or in part
      sha256: fa516e148e06af13fdc3ab2cca2f2379675cd8baaaba756e17d9ba45ae51388a
    correction-streams/has-internet-20230817.nav.gz:
      path: data/doy2023-229/OBE42023229c.nav
      derived: compressed, whole or in part
      sha256: 5a65c18d7dfe82c8e28177b64b2ba8b28854ff74b9281de58ea3e763994240f8
    correction-streams/has-e6-20230708.txt.gz:
      path: data/doy2023-189/gale6_189e.txt
      derived: compressed, whole or in part
      sha256: 9a915bc6447cf1acae5cd5afaa804c7296191a92d3cf0c4a6dd601d5e86f5b93
    correction-streams/has-e6-20230708.nav.gz:
      path: data/doy2023-189/SEPT1890.23P
      derived: compressed, whole or in part
      sha256: 14ea2f15e249d63a2bbbcb2c66abf3a75109bdd72441ec50f17b10fb98322b96

- repository: hirokawa/cssrlib-data
  commit: 045af15473f35b6b5b786a1fad0a3aa6b72aad5b
  credit: Rui Hirokawa; the final products are CODE's, and the matrix is from the HAS ICD
  licence: MIT
  files:
    correction-streams/COD0MGXFIN_20231890000_01D_05M_ORB.SP3.gz:
      path: data/COD0MGXFIN_20231890000_01D_05M_ORB.SP3
      derived: compressed, whole or in part
      sha256: b0968c58b855580aa5c69a9d5d08fe562afd275e47b7c5d5b19ae9d8198dcc6a
    correction-streams/COD0MGXFIN_20231890000_01D_01D_OSB.BIA.gz:
      path: data/COD0MGXFIN_20231890000_01D_01D_OSB.BIA
      derived: compressed, whole or in part
      sha256: f968bd559339fc1e29b74bbeb5d3d753d105d23e33ba4c3cd6c590e1d1e6aca1

- repository: hirokawa/cssrlib-data
  commit: 71a53116305428f65ab0db9af9659677661b4755
  credit: Rui Hirokawa; the final products are CODE's, and the matrix is from the HAS ICD
  licence: MIT
  files:
    correction-streams/has-generator-matrix.csv.gz:
      path: samples/Galileo-HAS-SIS-ICD_1.0_Annex_B_Reed_Solomon_Generator_Matrix.txt
      derived: compressed, whole or in part
      sha256: b5f072e6049c70e3c60a439115fc38702f132febcf7e18b5b63d6d148d9b92fa

- repository: semuconsulting/pyrtcm
  commit: 8dd2368409d63193ebfadf0b36395210b2309e54
  credit: Steve Smith
  licence: BSD-3-Clause
  files:
    correction-streams/igs-4076.rtcm3.gz:
      path: tests/pygpsdata-NTRIP-4076.log
      derived: compressed, whole or in part
      sha256: b97c2a75f6c11c55e4223c7b955c18167107e4d3efac2cc2e54a3e68849fe23c
